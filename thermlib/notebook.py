"""What a notebook needs: its campaign, a way to show things, and a way to hand its result to the report.

A notebook of your own starts like any of thermlib's:

    from thermlib import notebook
    campaign = notebook.campaign(globals(), example="motorettes")
"""

from collections.abc import Mapping
from typing import Any

from IPython.display import display

from thermlib.campaign.loading import Campaign
from thermlib.errors import InputError
from thermlib.life.outcome import Result
from thermlib.present.activity import show_activity
from thermlib.present.audience import audience
from thermlib.present.blocks import MIME, Text, flatten
from thermlib.present.cells import conclusions
from thermlib.publish import parameters
from thermlib.publish.records import front_matter, introduction, result_record

__all__ = ["campaign", "record", "show", "what_if"]

_loaded: Campaign | None = None


def campaign(namespace: Mapping[str, Any], example: str | None = None) -> Campaign:
    """The campaign that the notebook's parameters describe; the example only if none of them is set.

    >>> found = campaign({}, example="sensor")
    {...}
    >>> found.sections
    ['probabilistic_af', 'warranty_risk']
    """
    global _loaded
    if not parameters.unattended():
        show_activity()
    _loaded = found = parameters.campaign_of(namespace, example)
    audience.sees_specimens = found.settings.document.attach_data
    display({MIME: front_matter(found), "text/plain": introduction(found)}, raw=True)
    return found


def show(*items: Any) -> None:
    """Display tables, figures and sentences. Lists are opened, None is skipped, and text stays plain text.

    >>> show("Ea is #1 & *not* markup", None)
    Ea is #1 & *not* markup
    """
    for item in flatten(items):
        display(Text(item, essential=True) if isinstance(item, str) else item)


def record(result: Result) -> None:
    """Hand a result to the report's first page and to results.json, and show its verdicts and findings."""
    if not (isinstance(result, Result) and result.judged):
        raise InputError(
            "Only a judged result can be recorded. Pass what `judge`, or a function like assess_life, gives."
        )
    origin = parameters.prepared() or _loaded
    result = result.accepting(origin.accept) if origin else result
    show(conclusions(result))
    figures = flatten([result.views().key_figure(result)]) if parameters.leads(result.section) else []
    figure = {"figure": figures[0].to_json()} if figures else {}
    display({MIME: result_record(origin, result) | figure, "text/plain": ""}, raw=True)


def what_if(result: Result) -> None:
    """Show the result's what-if panel. It does nothing while a report is being built."""
    if not parameters.unattended():
        display(result.views().panel(result))
