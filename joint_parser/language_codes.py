"""Languages as people name them: `de`, `deu`, `German`, `de_gsd` or `german-gsd-ud-2.15`."""

from collections.abc import Collection


def code_of(name: str, known: Collection[str] = ()) -> str | None:
    """One of the `known` codes if it means that, or else its ISO 639 code, if it is a language."""
    if name in known:
        return name
    from iso639 import Lang, is_language

    start = name.strip().lower().partition("-")[0]
    spellings = (
        start.partition("_")[0],
        start.replace("_", " ").title(),
        start.partition("_")[0].title(),
    )
    if (spelling := next(filter(is_language, spellings), None)) is None:
        return None
    language = Lang(spelling)
    codes = [language.pt1, language.pt3, *sorted(own.pt1 for own in language.individuals())]
    ours = (own for code in codes for own in known if own.lower().partition("-")[0] == code)
    return next(ours, language.pt1 or language.pt3 or None)


def name_of(code: str) -> str:
    from iso639 import Lang, is_language

    return f"{Lang(code).name.partition(' (')[0]} ({code})" if is_language(code) else code
