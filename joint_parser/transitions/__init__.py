"""Transition systems: their configurations, rules, oracles and traces."""

from joint_parser.transitions.joint import JOINT
from joint_parser.transitions.system import System

SYSTEMS: dict[str, System] = {system.name: system for system in (JOINT,)}
