"""One visitor's page: what each change sets off. All that can change lives in this visit alone."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from htmltools import Tag, TagChild, tags
from shiny import App, Inputs, Outputs, Session, reactive, render, ui
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from microsim.errors import InputError
from microsim.explorer import archive, blocks, layout, runs, views
from microsim.explorer.offer import DRAWS, Added, Choice, Offer, listed
from microsim.explorer.tasks import Task
from microsim.explorer.views import View

# Jobs at once, over all visitors. PSAs have their own turns, so that they never keep a slider waiting.
QUICK_JOBS = 3
PSA_JOBS = 2


def application(offer: Offer) -> App:
    quick, slow = ThreadPoolExecutor(QUICK_JOBS), ThreadPoolExecutor(PSA_JOBS)

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        Visit(offer, session, quick, slow)

    app = App(layout.page(offer), server, static_assets={"/static": Path(__file__).parent / "static"})
    app.sanitize_errors = True
    return app


class Visit:
    def __init__(self, offer: Offer, session: Session, quick: Executor, slow: Executor) -> None:
        self.offer, self.session, self.input, self.pool = offer, session, session.input, quick
        self.main, self.comparison, self.details, self.psa = (Task[View](each) for each in (quick, quick, quick, slow))
        self.listing = Task[tuple[list[str], str]](quick)
        self.names = reactive.Value(offer.model.strategies)
        self.added = reactive.Value[tuple[Added, ...]](())
        self.refusal, self.zipping = reactive.Value(""), reactive.Value(False)
        self.choice = reactive.calc(self._choice)
        for task in (self.main, self.comparison, self.details, self.psa, self.listing):
            session.on_ended(task.abandon)
        for effect in (self._run, self._compare, self._draw_details, self._list, self._listed):
            reactive.effect(effect)
        reactive.effect(self._place_controls)
        for name, action in {
            "start_psa": self._start_psa,
            "cancel_psa": self._cancel_psa,
            "remove": self._remove,
        }.items():
            reactive.effect(reactive.event(self.input[name])(action))
        reactive.effect(reactive.event(self.input.addition)(self._add))
        self._outputs()

    def _choice(self) -> Choice | str:
        """Or what is wrong with it."""
        given = self.input
        try:
            return self.offer.choice(given.scenario(), given.patients(), given.values(), given.hidden(), self.added())
        except InputError as error:
            return error.message

    def _run(self) -> None:
        if isinstance(choice := self.choice(), str):
            self.main.cancel(choice)
        else:
            self.main.start(partial(views.main, self.offer, choice))

    def _list(self) -> None:
        """A scenario can have strategies and a caveat of its own. They are listed even if the run fails."""
        if (scenario := self.input.scenario()) in self.offer.scenarios:

            def read(_: object) -> tuple[list[str], str]:
                model = runs.in_scenario(self.offer, scenario)
                return model.strategies, model.specification.caveat

            self.listing.start(read)

    def _listed(self) -> None:
        if (found := self.listing.result()) and found[0] != self.names():
            self.names.set(found[0])

    async def _place_controls(self) -> None:
        if view := self.main.result():
            await self.session.send_custom_message("positions", dict(view.positions))

    def _compare(self) -> None:
        if self.input.tab() != "comparison" or isinstance(choice := self.choice(), str):
            return self.comparison.cancel()
        try:
            names = self.offer.side_by_side(self.input.beside() or ())
        except InputError as error:
            return self.comparison.cancel(error.message)
        if names:
            self.comparison.start(partial(views.side_by_side, self.offer, choice, names))
        else:
            self.comparison.cancel()
            self.comparison.result.set(None)

    def _draw_details(self) -> None:
        if self.input.tab() == "details" and (view := self.main.result()):
            self.details.start(partial(views.details, self.offer, view))

    def _start_psa(self) -> None:
        try:
            draws = int(listed(self.input.draws(), list(map(str, DRAWS)), "a number of draws"))
        except InputError as error:
            return self.psa.cancel(error.message)
        self.psa.cancel(choice if isinstance(choice := self.choice(), str) else "")
        if not isinstance(choice, str):
            self.psa.start(partial(views.uncertainty, self.offer, choice, draws))

    def _cancel_psa(self) -> None:
        self.psa.cancel("The analysis was cancelled.")

    async def _add(self) -> None:
        try:
            added = self.offer.addition(self.input.addition(), self.names(), self.added())
        except InputError as error:
            self.refusal.set(error.message)
            return
        self.refusal.set("")
        self.added.set((*self.added(), added))
        await self.session.send_custom_message("added", {"parameters": list(added.values)})

    def _remove(self) -> None:
        self.added.set(tuple(each for each in self.added() if each.name != self.input.remove()))

    def _strategies(self) -> Tag:
        with reactive.isolate():  # The browser ticks its own boxes.
            hidden = self.input.hidden() if self.input.hidden.is_set() else ()
        return layout.strategies(self.offer, self.names(), self.added(), hidden if isinstance(hidden, tuple) else ())

    def _psa_status(self) -> TagChild:
        if self.psa.running():
            done = self.psa.done()
            text = "Waiting for a turn" if done is None else f"{min(done, 1):.0%} of the draws are done"
            return tags.div(tags.progress(value=done or 0, max=1), text, class_="working", role="status")
        view = self.psa.result()
        stale = view is not None and view.choice != self.choice()
        return [
            _status(self.psa),
            blocks.notes(["These results are for earlier choices. Run the analysis again."] * stale),
        ]

    async def _download(self, request: Request) -> Response:
        """The last good results, and whatever else was worked out for the same choice."""
        if (view := self.main.result()) is None or self.zipping():
            return PlainTextResponse("There are no results yet, or a download is under way.", 409)
        folders = dict(view.results)
        if (psa := self.psa.result()) and psa.choice == view.choice:
            folders |= psa.results
        if (beside := self.comparison.result()) and replace(
            beside.choice, scenario=view.choice.scenario
        ) == view.choice:
            folders |= beside.results
        self.zipping.set(True)
        try:
            await _flush()
            content = await asyncio.get_running_loop().run_in_executor(self.pool, archive.zipped, folders)
        finally:
            self.zipping.set(False)
            await _flush()
        headers = {"Content-Disposition": 'attachment; filename="results.zip"', "Cache-Control": "no-store"}
        return Response(content, media_type="application/zip", headers=headers)

    def _outputs(self) -> None:
        address = self.session.dynamic_route("download", self._download)  # type: ignore[arg-type]
        link = tags.a("Download results and model", href=address, download="", class_="btn btn-outline-primary")
        packing = tags.span("Preparing the download…", class_="btn disabled", role="status")
        cancel = ui.input_action_button("cancel_psa", "Cancel")

        def caveat() -> TagChild:
            text = found[1] if (found := self.listing.result()) else self.offer.model.specification.caveat
            return tags.p(text, class_="caveat", role="note") if text else None

        outputs: dict[str, Callable[[], TagChild]] = {
            "caveat": caveat,
            "status": partial(_status, self.main),
            "results": partial(_content, self.main),
            "comparison_status": partial(_status, self.comparison),
            "comparison": partial(_content, self.comparison),
            "details_status": partial(_status, self.details),
            "details": partial(_content, self.details),
            "psa_status": self._psa_status,
            "psa_button": lambda: cancel if self.psa.running() else None,
            "psa": partial(_content, self.psa),
            "strategies": self._strategies,
            "originals": lambda: layout.originals(self.names()),
            "refusal": lambda: tags.p(self.refusal(), class_="problem", role="alert") if self.refusal() else None,
            "download": lambda: packing if self.zipping() else link if self.main.result() else None,
        }
        for name, content in outputs.items():
            self._show(name, content)

    def _show(self, name: str, content: Callable[[], TagChild]) -> None:
        @self.session.output(id=name, suspend_when_hidden=False)
        @render.ui
        def output() -> TagChild:
            return content()


async def _flush() -> None:
    async with reactive.lock():
        await reactive.flush()


def _content(task: Task[View]) -> TagChild:
    return view.content if (view := task.result()) else None


def _status(task: Task[View]) -> TagChild:
    if task.running():
        return tags.div("Updating…", class_="updating", role="status")
    if not task.problem():
        return None
    kept = tags.small("The results below are the last that could be worked out.") if task.result() else None
    return tags.div(task.problem(), kept, class_="problem", role="alert")
