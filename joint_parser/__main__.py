import sys

from joint_parser.cli import program

if __name__ == "__main__":
    sys.exit(program())
