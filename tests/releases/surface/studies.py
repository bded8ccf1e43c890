"""What `agentd study` prints."""

from agentd import api
from tests.releases.surface.documents import fields_of


def facts():
    return fields_of("study", api.study("jeon", quick=True, jobs=1))
