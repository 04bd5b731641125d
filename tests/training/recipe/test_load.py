import pytest

from joint_parser.errors import RecipeError
from joint_parser.training.recipe.load import RECIPES, load_recipe


@pytest.mark.parametrize("name", [path.stem for path in sorted(RECIPES.glob("*.yaml"))])
def test_bundled_recipes_are_valid(name):
    recipe = load_recipe(name)
    assert recipe.templates or "/" in recipe.encoder
    assert (RECIPES / f"{name}.yaml").read_text().startswith("# ")


def test_a_file_inherits_and_overrides_win(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("extends: small\nepochs: 3\ntrain: a.conllu\noptimizer: {warmup: 0.5}\n")
    recipe = load_recipe(str(path), ["epochs=4", "optimizer.head_rate=1e-5"])
    assert (recipe.epochs, recipe.train[0].path) == (4, "a.conllu")
    assert (recipe.optimizer.warmup, recipe.optimizer.head_rate) == (0.5, 1e-5)
    assert recipe.optimizer.encoder_rate == load_recipe("small").optimizer.encoder_rate


def test_the_later_of_two_parents_wins(tmp_path):
    (tmp_path / "both.yaml").write_text("extends: [en, large]")
    both, data, settings = map(load_recipe, (str(tmp_path / "both.yaml"), "en", "large"))
    assert (both.train, both.encoder, both.optimizer) == (
        data.train,
        settings.encoder,
        settings.optimizer,
    )


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("epoch=3", "unknown key 'epoch'; did you mean 'epochs'"),
        ("optimizer.warmpu=0.1", "did you mean 'optimizer.warmup'"),
        ("head_rate=0.1", "did you mean 'optimizer.head_rate'"),
        ("train=[{path: a, repaet: 2}]", "did you mean 'train.repeat'"),
        ("epochs=0", "epochs is 0: .*greater than 0"),
        ("epochs", "KEY=VALUE"),
        ("form=en", "did you mean 'from'"),
        ("train=[{path: a, ud: b}]", "exactly one of path, ud and dataset"),
        ("segmenter.epochs=0", "only with --from"),
        ("system=eager", "no system 'eager'"),
    ],
)
def test_mistakes_are_named(override, message):
    with pytest.raises(RecipeError, match=message):
        load_recipe("small", [override])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("epochs: 1\nepochs: 2\n", "mine.yaml:2: .*given twice"),
        ("extends: mine.yaml\n", "extends itself"),
        ("extends: smal\n", "no recipe 'smal'.*small"),
        ("epochs: 1\n", "'encoder' is missing"),
        ("- a\n", "a mapping"),
        ("encoder: !!python/name:os.getcwd\n", "mine.yaml:1: not valid YAML"),
    ],
)
def test_malformed_files_are_named(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(RecipeError, match=message):
        load_recipe(str(tmp_path / "mine.yaml"))


@pytest.mark.parametrize(
    ("overrides", "start"),
    [
        ([], "multi"),
        (["epochs=3"], "multi"),
        (["from=en"], "en"),
        (["from=null"], None),
        (["encoder=some/other"], None),
    ],
)
def test_a_start_gives_way_to_a_later_encoder(overrides, start, tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("\n".join(["extends: vi-vtb", *overrides]).replace("=", ": "))
    assert load_recipe("vi-vtb", overrides).from_model == start
    assert load_recipe(str(path)).from_model == start


def test_a_start_that_the_user_names_stays(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("extends: multilingual\nfrom: multi\n")
    assert load_recipe(str(path), ["layers=6"]).from_model == "multi"
    assert load_recipe("vi-vtb", ["layers=6"], "multi").from_model == "multi"


def test_no_shipped_recipe_continues_a_model_on_data_that_conflicts_with_it():
    """VTB has the licence of the bundled models, and multi has not seen its dev sentences."""
    recipes = {path.stem: load_recipe(path.stem) for path in RECIPES.glob("*.yaml")}
    assert {name for name, own in recipes.items() if own.from_model} == {"en-fast", "vi-vtb"}
