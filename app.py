import panel as pn

from dashboard.live.precompiling import PRECOMPILER

# On a first start, another core compiles the solvers while this one imports the dashboard.
PRECOMPILER.start(pn.state.session_args.get("page", [b""])[-1].decode(errors="replace"))

from dashboard.shell import serve  # noqa: E402

serve()
