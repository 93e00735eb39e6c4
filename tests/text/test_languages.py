import re
import string
from dataclasses import replace
from datetime import date

import pytest

from nspp_geo.outputs.drivers import covariate_label
from nspp_geo.study import Covariate
from nspp_geo.text.catalogue import TEMPLATES
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message, localised, written
from nspp_geo.text.recognition import localised_remark, recognised_source
from tests.text import extraction

each_language = pytest.mark.parametrize("language", extraction.FILES)


def slots(template):
    """What a translation must keep: the values with their formats, and the tags."""
    fields = {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}
    return fields, sorted(re.findall(r"</?(?:strong|em|code)>|\{\{\d\}\}", template))


def forms(text):
    return [text] if isinstance(text, str) else list(text)


@each_language
def test_every_message_that_a_page_can_show_has_a_translation(language):
    catalogue = extraction.read(language)
    translated = {entry.context: entry for entry in catalogue if all(forms(entry.string)) and not entry.fuzzy}
    lacking = [
        code
        for code in extraction.shown_codes()
        if getattr(translated.get(code), "id", None) != TEMPLATES[code]
    ]
    assert lacking == [], "Run python -m tests.text.extraction, and translate these."
    assert set(translated) - {None} == set(extraction.shown_codes())


@each_language
def test_a_translation_keeps_the_values_and_the_tags(language):
    for message in filter(lambda entry: entry.id, extraction.read(language)):
        assert list(map(slots, forms(message.string))) == list(map(slots, forms(message.id))), message.context


@pytest.mark.parametrize(
    ("message", "portuguese", "spanish"),
    [
        (Message("count.events", count=1), "1 evento", "1 evento"),
        (Message("merging.detections", count=12345), "12.345 focos de calor", "12.345 focos de calor"),
        (Message("map.estimate", mean=1234.5, lower=0.25, upper=12), *["1.234 (0,25 a 12)"] * 2),
        (Message("effect.at_distance", value=1500), "a 1,5 km", "a 1,5 km"),
        (
            Message("period.days", days=(date(2024, 12, 1), date(2025, 2, 3))),
            "1 de dez de 2024 a 3 de fev de 2025",
            "1 dic 2024 al 3 feb 2025",
        ),
        (Message("table.read_member", member="a.1,5.csv"), "Foi lido a.1,5.csv.", "Se leyó a.1,5.csv."),
    ],
)
def test_numbers_dates_and_plurals_are_the_languages_own(message, portuguese, spanish):
    for language, expected in (("pt", portuguese), ("es", spanish)):
        with in_language(language):
            assert localised(message) == expected
            assert Message(message.code, **message.values) == written(message) == message


@pytest.mark.parametrize(
    ("stored", "portuguese"),
    [
        ("outside the window", "fora da área de estudo"),
        ("The lattice has 73 by 69 cells of 17.2 km.", "A grade tem 73 por 69 células de 17,2 km."),
        (
            "The model has 2 regions, chosen for 1,935 events.",
            "O modelo tem 2 regiões, escolhidas para 1.935 eventos.",
        ),
        ("no date holds fire detections from INPE.", "no date contém focos de calor do INPE."),
        ("Words that no template has {x}.", "Words that no template has {x}."),
    ],
)
def test_a_released_files_plain_notes_are_recognised(stored, portuguese):
    assert localised_remark(stored) == stored
    with in_language("pt"):
        assert localised_remark(stored) == portuguese


def test_the_names_that_we_make_are_translated_and_the_users_are_not(result):
    names = ["cover=rare classes", "soil=rare classes", "rare classes"]
    drivers = {names[0]: Covariate("rare", factor="cover"), names[1]: Covariate("class", factor="soil")}
    study = replace(result.study, covariates=dict.fromkeys(names), drivers=drivers)
    with in_language("pt"):
        labels = [localised(covariate_label(study, name)) for name in names]
        assert labels == ["cover=classes raras", *names[1:]]
        names = ["z=the DataArray", "the fires.csv"]
        assert [localised(recognised_source(name)) for name in names] == ["z=DataArray", names[1]]
