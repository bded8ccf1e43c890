"""The end of an adjacency that is dialled."""

from collections.abc import AsyncIterator
from functools import partial

import grpc

from agentd.daemon.adjacency import PEER_SERVICE, Adjacency
from agentd.daemon.agent import Agent
from agentd.daemon.handshake import Declined, Refusal, read_opening
from agentd.daemon.identity import is_node
from agentd.model.names import quoted
from agentd.wire import peer_pb2 as pb

OPENING_TIME = 10.0


def peer_handler(agent: Agent) -> grpc.GenericRpcHandler:
    """It takes raw bytes, so that a batch which is not protobuf is dropped without ending its stream."""
    adjoin: grpc.RpcMethodHandler[bytes, bytes] = grpc.stream_stream_rpc_method_handler(partial(_adjoin, agent))
    return grpc.method_handlers_generic_handler(PEER_SERVICE, {"Adjoin": adjoin})


async def _adjoin(agent: Agent, _: AsyncIterator[bytes], context: grpc.aio.ServicerContext[bytes, bytes]) -> None:
    adjacency = None
    try:
        opening = await read_opening(context, OPENING_TIME)
        if agent.config.credentials and not is_node(context, opening.node):
            raise Refusal(f"the certificate does not name {quoted(opening.node)}; give that node its own")
        adjacency = _adjacency_for(agent, opening)
        adjacency.check(opening)
        await context.write(adjacency.opening())
        await adjacency.carry(context, opening)
    except (Refusal, TimeoutError) as error:
        refusal = error if isinstance(error, Refusal) else Refusal("the stream did not open in time")
        if not isinstance(refusal, Declined):
            agent.refused_streams += 1
        if adjacency is not None:
            adjacency.refused(refusal)
        else:
            agent.complaints.warn("refused", f"refused a stream from {context.peer()}: {refusal}")
        context.set_code(refusal.code)
        context.set_details(str(refusal))
    except grpc.aio.BaseError:
        return  # the dialler went away while the stream was opening


def _adjacency_for(agent: Agent, opening: pb.Open) -> Adjacency:
    name = agent.router.name
    if opening.neighbor != name:
        raise Refusal(
            f"{quoted(opening.node)} dialled {quoted(opening.neighbor)} but reached {name}; check the link's address"
        )
    link = agent.router.links.get((opening.node, opening.link_id))
    if link is None:
        raise Refusal(
            f"{name} has no link to {quoted(opening.node)} with the id {quoted(opening.link_id)}; add it to its file"
        )
    if link.dials:
        raise Refusal(f"{name} has the lower name, so it is the end that dials")
    return agent.adjacencies[link]
