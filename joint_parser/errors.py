"""The errors that a user can cause, and fix."""


class JointParserError(Exception):
    """A mistake in input, recipe, model or arguments. The message names the cause."""


class InputError(JointParserError):
    """An error in a corpus or a text."""

    def __init__(self, cause: str, source: str = "", line: int = 0) -> None:
        place = f"{source}:{line}" if source and line else source
        super().__init__(f"{place}: {cause}" if place else cause)


class RecipeError(JointParserError):
    """An error in a recipe, a `--set` option or other YAML."""


class ModelError(JointParserError):
    """A model or an encoder that is missing, damaged or too new."""


def missing_extra(extra: str, error: ImportError) -> JointParserError:
    return JointParserError(
        f"this needs {error.name}, which is in the extra {extra}; run pip install '.[{extra}]' in "
        "the clone that joint-parser was installed from"
    )
