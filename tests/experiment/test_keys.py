"""The keys that an editor completes are those that the tables take."""

import typing

import pytest

from cirqcool import Experiment
from cirqcool.experiment import keys
from cirqcool.experiment.table import Table

TABLES = {
    name: field.annotation
    for name, field in Experiment.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, Table)
}


def choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return set(typing.get_args(annotation))
    return set().union(*map(choices, typing.get_args(annotation)))


def test_every_table_can_be_completed():
    assert keys.Tables.__annotations__.keys() == Experiment.model_fields.keys()


@pytest.mark.parametrize("name", TABLES)
def test_keys_and_choices_agree(name):
    completed, _ = typing.get_args(keys.Tables.__annotations__[name])
    offered = {key: choices(kind) for key, kind in completed.__annotations__.items()}
    taken = {key: choices(field.annotation) for key, field in TABLES[name].model_fields.items()}
    assert offered == taken
