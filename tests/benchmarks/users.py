"""A user who speaks Bokeh's protocol without a browser, since browsers would take the cores."""

import asyncio
import json
import re
import time
from urllib.parse import parse_qsl

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from solvers.files.scenarios import scenario_from_link

PATIENCE_S = 300


def _models(node):
    """Every model in a serialised document."""
    if isinstance(node, dict):
        if node.get("type") == "object" and "id" in node:
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for part in node:
            yield from _models(part)


def _patient(address):
    """Tornado would give up on a busy server after 20 s, where a browser waits."""
    return HTTPRequest(address, connect_timeout=PATIENCE_S, request_timeout=PATIENCE_S)


def scenario_of(link):
    query = dict(parse_qsl(link))
    return scenario_from_link(query.pop("page"), query)[0]


class User:
    def __init__(self, query):
        self.query = query
        self.state = {}
        self.link = ""
        self._serial = 0
        self._heard = 0
        self._drawn_serial = None
        self._is_closed = False
        self._changed = asyncio.Event()

    async def connect(self, url):
        client = AsyncHTTPClient(force_instance=True)
        html = (await client.fetch(_patient(f"{url}?{self.query}"))).body.decode()
        client.close()
        token = re.search(r'"token": ?"([^"]+)"', html)[1]
        address = url.replace("http", "ws") + "/ws"
        self._socket = await websocket_connect(
            _patient(address), subprotocols=["bokeh", token], max_message_size=10**8
        )
        self._socket.protocol.set_nodelay(True)  # as browsers do; a message has three parts
        await self._socket.read_message()  # the server is ready
        self._post("PULL-DOC-REQ", {})
        while not str(text := await self._socket.read_message()).startswith('{"doc"'):
            if text is None:
                raise ConnectionError("the server hung up before it sent the page")
        self._ids = {}
        for model in _models(json.loads(text)):
            attributes = model.get("attributes", {})
            if "class_name" in attributes:
                for name in (attributes["class_name"], *attributes.get("css_classes", ())):
                    self._ids[name] = model["id"]
        self._event("document_ready", [])
        self._listening = asyncio.create_task(self._listen())
        self._send("FrameChannel", ready=True)
        return self

    async def open(self, url):
        await self.connect(url)
        await self.settle()
        return self

    async def settle(self):
        await self.until(lambda: self.state.get("state") in ("settled", "error"))

    async def follow(self, page, query):
        """A link to another page."""
        self._send("Address", do="open", query=query, resume=True, serial=1)
        await self.until(lambda: self.state["page"] == page and self.state["state"] == "settled")

    async def move(self, name, value):
        """Move a main slider; returns the seconds until plots for its new value have come."""
        started = time.perf_counter()
        self._serial += 1
        self._send(f"control-{name}", value=value, serial=self._serial, gesture=1)
        await self.until(lambda: self._drawn_serial == self._serial)
        return time.perf_counter() - started

    async def until(self, test):
        async with asyncio.timeout(PATIENCE_S):
            while not test():
                if self._is_closed:
                    raise ConnectionError("the server hung up")
                self._changed.clear()
                await self._changed.wait()

    async def close(self):
        self._socket.close()
        await self._listening

    def _post(self, kind, content):
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name, entries):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._post("PATCH-DOC", {"events": [sent]})

    def _send(self, component, **message):
        data = {"type": "map", "entries": list(message.items())}
        self._event("data_event", [("model", {"id": self._ids[component]}), ("data", data)])

    async def _listen(self):
        while (text := await self._socket.read_message()) is not None:
            if isinstance(text, str) and text.startswith('{"events"'):
                for event in json.loads(text)["events"]:
                    self._follow(event)
                self._changed.set()
        self._is_closed = True
        self._changed.set()

    def _follow(self, event):
        if event.get("attr") == "heard":
            self._heard = event["new"]
        elif event.get("attr") == "query":
            self.link = event["new"]
        elif event["kind"] == "MessageSent" and event["msg_data"].get("name") == "esm_event":
            frame = json.loads(dict(event["msg_data"]["values"]["entries"])["data"])
            self.state = frame["state"]
            if frame["hasPlots"] and self.state["current"]:
                self._drawn_serial = self._heard
            if self._socket.protocol is not None and not self._socket.protocol.is_closing():
                self._send("FrameChannel", painted=frame["number"])
