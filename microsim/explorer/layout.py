"""The page before any results are in it."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from htmltools import HTML, Tag, TagChild, tags
from shiny import ui

from microsim.compiler.parameters.controls import Control
from microsim.explorer.blocks import small_print
from microsim.explorer.offer import DRAWS, MOST_SIDE_BY_SIDE, NAME_LENGTH, Added, Offer
from microsim.outputs.paper import html


def page(offer: Offer) -> Tag:
    model = offer.model.specification
    head = ui.head_content(
        tags.link(rel="icon", href="data:,"),
        tags.link(rel="stylesheet", href="static/explorer.css"),
        tags.style(HTML(html.style())),
        tags.script(src="static/explorer.js", defer=True),
    )
    header = tags.header(
        tags.div(tags.h1(model.name), tags.p(model.description)),
        tags.div(ui.output_ui("download"), class_="download"),
    )
    results = tags.main(ui.output_ui("caveat"), ui.output_ui("status"), _tabs(offer))
    return ui.page_bootstrap(
        head, header, tags.div(_sidebar(offer), results, class_="columns"), title=model.name, lang="en"
    )


def _only_if(shown: object, *children: TagChild) -> Tag:
    """What is not shown still sends its one value."""
    return tags.div(*children, hidden=not shown)


def _sidebar(offer: Offer) -> Tag:
    scenario = ui.input_select("scenario", "Scenario", list(offer.scenarios), selected=offer.scenario, width="100%")
    sizes = {str(size): f"{size:,}" for size in offer.sizes}
    patients = ui.input_select("patients", "People simulated", sizes, selected=str(offer.patients), width="100%")
    return tags.aside(
        _only_if(len(offer.scenarios) > 1, scenario),
        tags.h2("Strategies"),
        ui.output_ui("strategies"),
        _only_if(
            offer.controls,
            _adding(),
            tags.h2("Inputs", tags.button("Reset all", id="reset_all", class_="plain", hidden=True)),
            [_control(control, f"control_{number}") for number, control in enumerate(offer.controls.values())],
        ),
        _only_if(len(sizes) > 1, tags.h2("Precision"), patients),
    )


def _control(control: Control, identifier: str) -> Tag:
    label = tags.label(control.label, for_=identifier)
    reset = tags.button("Reset", class_="plain reset", aria_label=f"Reset {control.label}")
    if control.choices:
        options = [tags.option(choice, value=choice) for choice in control.choices]
        fields = [tags.select(options, id=identifier, class_="form-select", data_shiny_no_bind_input=True)]
    else:
        # About 100 round steps, which may stop just short of the ends. The box takes any value up to them.
        step = control.step or 10.0 ** round(math.log10((control.high - control.low) / 100))
        first = control.low if control.step else math.ceil(control.low / step - 1e-9) * step
        common = {"max": repr(control.high), "data-shiny-no-bind-input": ""}
        slider = {
            "type": "range",
            "min": f"{first:.12g}",
            "step": f"{step:.12g}",
            "aria-label": f"Slide {control.label}",
        }
        box = {"type": "number", "min": repr(control.low), "step": str(control.step or "any"), "id": identifier}
        fields = [tags.input({**common, **slider}), tags.input({**common, **box}, class_="form-control")]
    return tags.div(tags.div(label, reset), tags.div(fields), class_="control", data_name=control.name)


def _adding() -> Tag:
    return tags.details(
        tags.summary("Add a changed strategy"),
        small_print("Change inputs below. Those ticked here will then apply to the new strategy alone."),
        tags.div(id="changes"),
        ui.output_ui("originals"),
        tags.label("Name of the new strategy", for_="new_name"),
        tags.input(
            id="new_name", type="text", maxlength=NAME_LENGTH, class_="form-control", data_shiny_no_bind_input=True
        ),
        tags.button("Add and compare", id="add", class_="btn btn-primary btn-sm"),
        ui.output_ui("refusal"),
    )


def originals(names: Sequence[str]) -> Tag:
    options = [tags.option(name, value=name) for name in names]
    select = tags.select(options, id="original", class_="form-select", data_shiny_no_bind_input=True)
    return tags.div(tags.label("Strategy to copy", for_="original"), select)


def strategies(offer: Offer, names: Sequence[str], added: Sequence[Added], hidden: Collection[object]) -> Tag:
    def row(name: str, *rest: TagChild) -> Tag:
        box = tags.input(type="checkbox", value=name, checked=name not in hidden, data_shiny_no_bind_input=True)
        return tags.div(tags.label(box, name), *rest, class_="strategy")

    rows = [row(name) for name in names]
    for each in added:
        remove = tags.button("Remove", value=each.name, class_="plain remove", aria_label=f"Remove {each.name}")
        rows.append(row(each.name, remove, small_print(f"{each.original}, with {offer.in_words(each.values)}")))
    return tags.div(rows, small_print("The first one ticked is the comparator."))


def _tabs(offer: Offer) -> TagChild:
    names = ui.input_selectize(
        "beside",
        f"Choose up to {MOST_SIDE_BY_SIDE} scenarios",
        list(offer.scenarios),
        multiple=True,
        width="100%",
        options={"maxItems": MOST_SIDE_BY_SIDE, "closeAfterSelect": True},
    )
    psa = [
        small_print(
            "A probabilistic sensitivity analysis runs the model many times, each with its uncertain inputs drawn anew."
        ),
        tags.div(
            ui.input_select("draws", "Draws", {str(count): f"{count:,}" for count in DRAWS}, width="7rem"),
            ui.input_action_button("start_psa", "Run the analysis", class_="btn-primary"),
            ui.output_ui("psa_button"),
            class_="toolbar",
        ),
    ]

    def tab(title: str, name: str, *above: TagChild) -> ui._navs.NavPanel:
        return ui.nav_panel(title, *above, ui.output_ui(f"{name}_status"), ui.output_ui(name), value=name)

    panels = [ui.nav_panel("Results", ui.output_ui("results"), value="results")]
    panels += [tab("Scenarios side by side", "comparison", names)] * (len(offer.scenarios) > 1)
    panels += [tab("Uncertainty", "psa", *psa), tab("Details", "details")]
    return ui.navset_underline(*panels, id="tab").tagify()
