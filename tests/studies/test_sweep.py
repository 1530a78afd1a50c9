import re
import tomllib

import numpy as np
import pytest

import cirqcool
from cirqcool.cli import main
from cirqcool.studies.plot import layout
from cirqcool.studies.study import load_study
from tests.studies.examples import EXPERIMENT, write_study


def points(folder, sweep, **options):
    return load_study(write_study(folder, sweep, **options)).points


def identities(found):
    return {(point.name, point.seed) for point in found}


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ('"noise.raedout" = [0.1]', "Did you mean 'noise.readout'"),
        ("nosie.readout = [0.1]", "Did you mean 'noise.readout'"),
        ("repeat = 3", "Did you mean 'repeats'"),
        ("tau = [1, 2]", '"cooling.tau"'),
        ('"cooling.tau" = 2', "a list of values"),
        ('"cooling.tau" = []', "a list of values"),
        ('"cooling.tau" = [1, 1.0]', "twice"),
        ('"cooling.tau" = [1]\ncooling.tau = [2]', "twice"),
        ('"cooling.tau" = [1979-05-27]', "only text, numbers and lists"),
        ('"cooling.tau" = [-1, -2]', "greater than 0"),
        ("repeats = 0", "from 1 up"),
        ("repeats = true", "from 1 up"),
        ("repeats = 1_000_000_000_000", "at most 100,000 points"),
        ("\n".join(f"observables.o{i} = [1, 2]" for i in range(80)), "at most 100,000 points"),
        ('exact = "yes"', "true or false"),
        ("cases = [1]", "a list of tables"),
        ("cases = [{ tau = 1 }]", '"cooling.tau"'),
        ("cases = [{ cooling.tua = 1 }]", "Did you mean 'cooling.tau'"),
        ("cases = [{ a = [1], cooling.tau = 1 }]", "text or a number"),
        ("cases = [{ a = 1, cooling.tau = 1 }, { cooling.tau = 2 }]", "the same labels"),
        ("cases = [{ a = 1, cooling.tau = 1 }, { a = 1, cooling.tau = 2 }]", "labels"),
        ("cases = [{ tua = 1 }, { tua = 2 }]", "sets the keys {} twice"),
        ("cases = [{ cooling.tau = 1 }]\ncooling.tau = [2]", "both swept and set"),
        ("cases = [{ status = 1 }]", "two columns 'status'"),
        ('observables.error = ["1.0 [Z0]"]', "two columns 'error'"),
        ("plot = 3", "a table"),
        ('plot.z = "energy"', "no key 'z'"),
        ('plot.y = "deviation"', "exact = true"),
        ('cooling.tau = [1, 2]\nplot.x = "cooling.tua"', "Did you mean 'cooling.tau'"),
        ('cooling.function = ["sech"]\nplot.log = "cooling.function"', "plot.log cannot be"),
        ('backend.kind = ["qsim", "engine"]\nbackend.processor = ["x"]', "hardware time"),
    ],
    ids=lambda text: text[:30],
)
def test_a_malformed_sweep_exits_with_2_before_anything_runs(tmp_path, capsys, sweep, message):
    with pytest.raises(SystemExit, match="2"):
        main(["study", str(write_study(tmp_path, sweep)), "--out", str(tmp_path / "out")])
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_mistake_in_the_base_experiment_refuses_the_whole_study(tmp_path):
    with pytest.raises(cirqcool.InputError, match="Did you mean 'shots'"):
        points(tmp_path, "repeats = 2", experiment=EXPERIMENT.replace("shots", "shoots"))
    with pytest.raises(cirqcool.InputError, match=re.escape("needs a [sweep]")):
        load_study(tomllib.loads(EXPERIMENT))


def test_a_point_is_known_by_its_values_however_they_are_written(tmp_path):
    quoted = points(tmp_path, '"cooling.tau" = [1, 2]\n"noise.readout" = [0.1]\nrepeats = 2')
    assert len({point.seed for point in quoted}) == len({point.name for point in quoted}) == 4
    reordered = "noise.readout = [0.1]\ncooling.tau = [2.0, 1.0]\nrepeats = 2"
    cases = "cases = [{ a = 7, cooling.tau = 2 }, { a = 8, cooling.tau = 1 }]"
    assert identities(points(tmp_path, reordered)) == identities(quoted)
    assert identities(points(tmp_path, f"{cases}\nnoise.readout = [0.1]\nrepeats = 2")) == (
        identities(quoted)
    )
    sweep = {"cooling.tau": np.arange(1, 3), "noise.readout": (0.1,), "repeats": 2}
    tables = tomllib.loads(EXPERIMENT) | {"sweep": sweep}
    assert identities(load_study(tables).points) == identities(quoted)


def test_the_base_seed_moves_every_seed(tmp_path):
    first = points(tmp_path, "repeats = 3")
    second = points(tmp_path, "repeats = 3", experiment=EXPERIMENT.replace("seed = 5", "seed = 6"))
    assert len({point.seed for point in first + second}) == 6


def test_a_swept_seed_is_used_as_given_and_its_repeats_differ(tmp_path):
    seeds = [point.seed for point in points(tmp_path, "cooling.seed = [1, 2]\nrepeats = 3")]
    assert seeds[::3] == [1, 2]
    assert len(set(seeds)) == 6


def test_the_default_figure_has_numbers_along_x_and_the_rest_as_lines(tmp_path):
    sweep = """
        cooling.function = ["gaussian", "sech", "triangle"]
        cooling.tau = [1, 2]
        noise.readout = [0.1]
    """
    chosen = layout(load_study(write_study(tmp_path, sweep)))
    assert (chosen.x, chosen.y, chosen.lines) == ("cooling.tau", ("energy",), ("cooling.function",))


def test_the_shipped_studies_are_sound(request):
    root = request.config.rootpath
    paths = [*(root / "noise_studies").glob("*.toml"), root / "cirqcool/cli/templates/study.toml"]
    assert len(paths) == 8
    for study in map(load_study, paths):
        assert not any(point.refusal for point in study.points)
        assert layout(study).x in study.sweep.axes
