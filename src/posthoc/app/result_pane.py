"""The right pane: which result is shown, how its figure is adjusted, and the downloads."""

import asyncio
from functools import partial
from typing import Any
from urllib.parse import quote

from htmltools import TagChild
from shiny import reactive
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from posthoc.app.batches import BatchResults
from posthoc.app.page_result import PageResult, together
from posthoc.app.pictures import Picture
from posthoc.app.result_view import (
    calls_view,
    figure_view,
    list_view,
    overview,
    placeholder,
    result_view,
)
from posthoc.app.tab import BackgroundTask, Tab, answers_in
from posthoc.app.work import Work
from posthoc.errors import InputError

# The entry of the menu that shows a line for each result.
_OVERVIEW = -1


class ResultPane:
    """Running an analysis again, with the same answers, replaces its result."""

    def __init__(self, tab: Tab, work: Work) -> None:
        self._tab = tab
        self._work = work
        self._picture = reactive.Value[Picture | None](None)
        self._preparing = BackgroundTask(tab, self._prepared, "run", "Drawing")
        self._drawing = BackgroundTask(tab, self._redrawn, "look")
        self._address = tab.session.dynamic_route("download", self._download)  # type: ignore[arg-type]
        tab.listen(tab.inputs["look"], self._on_look)
        tab.listen(tab.inputs["choose"], self._on_choose)
        tab.listen(tab.inputs["remove"], self._on_remove)
        tab.show(self.results, self.result, self.figure, self.calls)

    def show(self, result: PageResult | None) -> None:
        """Put one result in the pane, or the overview."""
        self._preparing.start(None)
        if result is not self._work.shown():
            self._work.shown_version = next(self._work.versions)
            self._drawing.start(None)
            self._work.shown.set(result)

    async def add(self, result: PageResult) -> None:
        """Keep a result, in the place of the one that it replaces, and show it."""
        kept = [result if result.replaces(other) else other for other in self._work.results()]
        self._work.results.set((*dict.fromkeys([*kept, result]),))
        entry = result.analysis.entry
        self._work.unanalysed.set(
            tuple(a for a in self._work.unanalysed() if a.entry.place != entry.place)
        )
        self.show(result)

    async def add_all(self, batch: BatchResults) -> None:
        """Keep the results of many analyses, after any of other tables, and show the overview."""
        renewed = {result.table_key for result in batch.results}
        others = [result for result in self._work.results() if result.table_key not in renewed]
        self._work.results.set((*others, *batch.results))
        files = {a.entry.file for a in [*batch.unanalysed, *(r.analysis for r in batch.results)]}
        earlier = [a for a in self._work.unanalysed() if a.entry.file not in files]
        self._work.unanalysed.set((*earlier, *batch.unanalysed))
        self.show(None)

    async def _prepared(self, result: PageResult) -> None:
        self.show(result)

    async def _on_choose(self, position: int) -> None:
        if position == _OVERVIEW:
            self.show(None)
        else:
            self._preparing.start(self._work.results()[position].drawn)

    async def _on_remove(self, _: object) -> None:
        kept = tuple(result for result in self._work.results() if result is not self._work.shown())
        self._work.results.set(kept)
        self.show(None)
        if kept:
            self._preparing.start(kept[-1].drawn)

    async def _on_look(self, message: dict[str, Any]) -> None:
        result = self._work.shown()
        if result and message["version"] == self._work.shown_version:
            self._drawing.start(partial(Picture.of, result.model, answers_in(message)))

    async def _redrawn(self, picture: Picture) -> None:
        if result := self._work.shown():
            result.picture = picture
            self._picture.set(picture)
            await self._tab.send("drawn")

    async def _download(self, request: Request) -> Response:
        with reactive.isolate():
            shown = self._work.shown()
            results = self._work.results()
            unanalysed = self._work.unanalysed()
        if results and "all" in request.query_params:
            make = partial(together, results, unanalysed)
        elif shown:
            make = partial(shown.file)
        else:
            return PlainTextResponse("There is no result yet.", 404)
        try:
            name, content = await asyncio.to_thread(make, request.query_params["form"])
        except InputError as error:
            await self._tab.complain(InputError(str(error), option="run"), focus=True)
            return PlainTextResponse(str(error), 422)
        headers = {
            "Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}",
            "Cache-Control": "no-store",
        }
        return Response(content, headers=headers, media_type="application/octet-stream")

    def results(self) -> TagChild:
        """Draw the menu of results."""
        return list_view(self._work.results(), self._work.shown(), self._address)

    def result(self) -> TagChild:
        """Draw all of the result that does not depend on its figure."""
        if shown := self._work.shown():
            return result_view(shown, self._address, self._work.shown_version)
        if self._work.results() or self._work.unanalysed():
            return overview(self._work.results(), self._work.unanalysed())
        return placeholder()

    def figure(self) -> TagChild:
        """Draw the figure, with its caption."""
        self._picture()
        shown = self._work.shown()
        return figure_view(shown, self._address) if shown else None

    def calls(self) -> TagChild:
        """Draw the command and the Python call."""
        self._picture()
        shown = self._work.shown()
        return calls_view(shown, self._address) if shown else None
