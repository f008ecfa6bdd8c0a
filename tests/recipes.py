"""The blocks of code in the page on deployment, for tests to run as they are written."""

import re

from tests.support import REPOSITORY


def recipes(language):
    page = (REPOSITORY / "docs/deployment.md").read_text(encoding="utf-8")
    return re.findall(rf"(?s)```{language}\n(.*?)```", page)
