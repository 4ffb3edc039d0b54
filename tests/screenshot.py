"""Make the README's picture from the running app: `python -m tests.screenshot`."""

import asyncio
import os
import re
import tempfile

import resvg_py

from tests.poped_tui.app.driver import using
from tests.support import ROOT


async def picture():
    async with using("renal") as user:
        await user.press("ctrl+r")
        await user.look()
        svg = re.sub(r"@font-face \{.*?\}", "", user.app.export_screenshot(), flags=re.DOTALL)
    return bytes(resvg_py.svg_to_bytes(svg_string=svg.replace("Fira Code", "DejaVu Sans Mono")))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["POPED_TUI_STATE"]:
        (ROOT / "docs" / "screenshot.png").write_bytes(asyncio.run(picture()))
