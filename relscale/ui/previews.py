"""Answering an edit before Streamlit hears of it, over a socket of our own.

A preview works on a copy of the visitor's desk and changes nothing, so losing one costs only time.
"""

import asyncio
import json
import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

import streamlit as st
from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from relscale.ui.desk import Desk
from relscale.ui.display import display_of
from relscale.ui.stage import compact

_PATH = "relscale-previews"
_POLICY_VIOLATION = 1008


@dataclass(eq=False)
class Offer:
    """A desk as the page last showed it. Only that page is told the key."""

    desk: Desk
    key: str = field(default_factory=secrets.token_urlsafe)


class Previews:
    def __init__(self) -> None:
        self._is_served = False
        # The session holds each offer, which therefore ends with it.
        self._offers: WeakValueDictionary[str, Offer] = WeakValueDictionary()

    def route(self) -> WebSocketRoute:
        """For `st.App`. It answers under any base path."""
        self._is_served = True
        return WebSocketRoute(f"/{{base:path}}{_PATH}", self._converse)

    def offer(self, desk: Desk) -> dict[str, str] | None:
        """Call from the page. Returns how the stage may ask, if this server has the route."""
        if not self._is_served:
            return None
        copy = desk.copy()
        offer = st.session_state.setdefault(f"offer.{desk.page.name}", Offer(copy))
        offer.desk = copy
        self._offers[offer.key] = offer
        return {"path": _PATH, "key": offer.key}

    def reply(self, request: str) -> str | None:
        """The desk after the request's actions, or None for a request that we cannot serve."""
        try:
            message = json.loads(request)
            desk = self._offers[message["key"]].desk.copy()
            desk.apply(message["actions"])
            is_draft = not message.get("whole")
        except (AttributeError, KeyError, TypeError, ValueError):
            return None
        shown = display_of(desk, is_draft=is_draft)
        state = {"ack": desk.heard, "epoch": str(desk.epoch), "commands": desk.commands()}
        return compact({"picture": compact(shown.picture), "answer": shown.answer, **state})

    async def _converse(self, socket: WebSocket) -> None:
        await socket.accept()
        loop = asyncio.get_running_loop()
        # A thread for each visitor, so that nobody queues behind another's long solve.
        thread = ThreadPoolExecutor(1, "preview")
        try:
            with suppress(WebSocketDisconnect):
                while True:
                    request = (await socket.receive()).get("text")
                    reply = request and await loop.run_in_executor(thread, self.reply, request)
                    if not reply:
                        break
                    await socket.send_text(reply)
                if request is not None:
                    await socket.close(_POLICY_VIOLATION)
        finally:
            thread.shutdown(wait=False)


PREVIEWS = Previews()
