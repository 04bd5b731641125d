import sys

from joint_parser.cli import main

if __name__ == "__main__":
    sys.exit(main())
