"""XPOS: the treebank's own tag set."""

from joint_parser.tasks.base import TaskSpec
from joint_parser.tasks.tag import TagTask
from joint_parser.tasks.transition import UPOS


class TreebankTagsTask(TagTask):
    name, description, title = "xpos", "XPOS", UPOS.title
    spec = TaskSpec(type="tag", column="XPOS", blank="unknown")
    is_extra = False
    weight = 0.5
    measures = {"XPOS": 0.1}
