"""Each command's help leads with a few options, groups the rest, and ends with an example."""

import re

import pytest

from nicholson.commands.app import COMMANDS
from nicholson.commands.shared.help import LEADS


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_is_grouped(command, cli):
    text = cli(command, "--help").out
    leads, example = LEADS[command]
    leading = re.findall(r"(?m)^\W{1,2} (--[a-z-]+)", text.partition("Options")[2].partition("\u2570")[0])
    assert set(leads.split()) <= set(leading)
    assert len(leading) <= 10
    assert "<bool>" not in text
    assert " ".join(text.split()).endswith(f"Example: nicholson {command} {example}".strip())
    assert set(re.findall(r"--[a-z-]+", example)) <= set(re.findall(r"--[a-z-]+", text.partition("Example")[0]))
