"""Transition systems: their configurations, rules, oracles and traces."""

from joint_parser.errors import JointParserError
from joint_parser.transitions.system import System
from joint_parser.transitions.systems.arc_eager import ARC_EAGER
from joint_parser.transitions.systems.arc_standard import ARC_STANDARD
from joint_parser.transitions.systems.arc_standard_buffer import ARC_STANDARD_BUFFER
from joint_parser.transitions.systems.attardi import ATTARDI
from joint_parser.transitions.systems.covington import COVINGTON
from joint_parser.transitions.systems.joint import JOINT
from joint_parser.transitions.systems.swap import WITH_SWAP

SYSTEMS: dict[str, System] = {
    system.name: system
    for system in (
        JOINT,
        ARC_STANDARD,
        ARC_STANDARD_BUFFER,
        ARC_EAGER,
        ATTARDI,
        COVINGTON,
        WITH_SWAP,
    )
}


def find_system(
    name: str, root: str | None = None, oracle: str | None = None, pseudo_projective: bool = False
) -> System:
    if name not in SYSTEMS:
        raise JointParserError(f"no system {name!r}; use {', '.join(SYSTEMS)}")
    return SYSTEMS[name].variant(root, oracle, pseudo_projective)
