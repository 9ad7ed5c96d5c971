"""Streamlit's messages, which say exactly when the server has answered."""

import json
from contextlib import contextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


def _ends_a_run(message):
    return (
        message.HasField("script_finished")
        and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
    )


class Traffic:
    """Listens to a browser's page. `is_owed` lasts from its request to the end of the answer."""

    def __init__(self, page):
        self.is_owed = self._has_begun = False
        self._page = page
        page.on("websocket", self._listen)

    def stop(self):
        self._page.remove_listener("websocket", self._listen)

    def _listen(self, socket):
        if not socket.url.endswith("/_stcore/stream"):
            return
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, frame):
        if BackMsg.FromString(frame).HasField("rerun_script"):
            self.is_owed, self._has_begun = True, False

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self.is_owed = self._has_begun = True
        elif self._has_begun and _ends_a_run(message):
            self.is_owed = False


class Caller:
    """A visitor without a browser, which costs the test almost nothing."""

    def __init__(self, socket, page, query):
        self._socket, self._page, self._query = socket, page, query
        self._stage = None

    def ask(self, actions=None):
        """Open the page, or send it what the stage sends after an edit."""
        message = BackMsg()
        request = message.rerun_script
        request.page_name, request.query_string = self._page, self._query
        if actions:
            edit = json.dumps({"edit": {"token": "1", "actions": actions}})
            request.widget_states.widgets.add(id=self._stage, json_value=edit)
        self._socket.send(message.SerializeToString())

    def answer(self, patience):
        """The HTML that the run wrote."""
        html = ""
        while not _ends_a_run(message := ForwardMsg.FromString(self._socket.recv(patience))):
            element = message.delta.new_element
            assert not element.HasField("exception"), element.exception
            self._stage = element.bidi_component.id or self._stage
            html += element.html.body
        return html


@contextmanager
def calling(address, page, query):
    stream = address.replace("http", "ws", 1) + "/_stcore/stream"
    unhurried = {"open_timeout": None, "ping_interval": None, "max_size": None, "max_queue": None}
    with connect(stream, subprotocols=["streamlit"], proxy=None, **unhurried) as socket:
        yield Caller(socket, page, query)
