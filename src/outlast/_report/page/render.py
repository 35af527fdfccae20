"""Fills the page's templates. Every value is escaped, since names and messages come from files."""

import base64
import datetime
import hashlib
import re
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import jinja2

from outlast._history_plan.records import CONFIDENCE, PlanRecord
from outlast._report import plan_wording
from outlast._report.blocks import Facts, visible_facts
from outlast._report.page import charts, table
from outlast._report.to_text import spelled

# Control characters, lone surrogates, and the marks that reverse the text which follows them.
_UNPRINTABLE = re.compile(r"[\0-\x08\x0b\x0e-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


class Source(NamedTuple):
    """A file, and how it was read."""

    title: str
    name: str
    facts: Facts


def plan_page(
    plan: PlanRecord,
    sources: Sequence[Source],
    period: tuple[datetime.date, datetime.date],
    warnings: Sequence[str],
    version: str,
) -> str:
    """The log is the first source. `warnings` are those that belong to no one part."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_resource),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    wording, script = plan_wording.Wording(plan), _resource("sort.js")
    environment.globals.update(plan=plan, words=plan_wording, wording=wording, charts=charts)
    environment.globals.update(period=period, confidence=plan_wording.percent(CONFIDENCE))
    environment.filters.update(spelled=spelled, visible_facts=visible_facts)
    return environment.get_template("plan.html").render(
        columns=table.columns(plan, wording),
        cautions=set(map(plan_wording.caution, plan.parts)),
        sources=sources,
        warnings=warnings,
        version=version,
        style=_resource("plan.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _resource(name: str) -> str:
    return resources.files("outlast._report.page").joinpath(name).read_text("utf-8")


def _printable(value: object) -> object:
    """What a template has rendered is a subclass of `str`, and must keep its type."""
    return _UNPRINTABLE.sub("\ufffd", value) if type(value) is str else value
