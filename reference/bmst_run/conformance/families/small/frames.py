"""The frames of the small cases. Each step draws from the case's one source, in a fixed order."""

from dataclasses import dataclass

from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.plan import Plan
from bmst_run.conformance.frames.sets import Points, moderate_variance
from bmst_run.conformance.frames.system import Blocks
from bmst_run.files.json_text import Json
from bmst_run.files.stored import code_json


@dataclass(frozen=True)
class Gaussian:
    """Gaussian noise, with or without fading. A plan that names no channel has `Gaussian()`."""

    noise: float = 1
    """The variance, as a multiple of the signal set's moderate one."""
    fading: bool = False


def channel_of(plan: Plan, points: Points) -> tuple[float, bool]:
    """The variance, and whether there is fading."""
    channel = plan.channel or Gaussian()
    return channel.noise * moderate_variance(points), channel.fading


def drawn_code(plan: Plan, random: CaseRandom, q: int) -> Json:
    usual = (2, 3, 2) if q < 5 else (3, 5, 1) if q < 16 else (2, 3, 1)
    return random.code(q, *(plan.shape if any(plan.shape) else usual), plan.m)


def drawn_message(plan: Plan, random: CaseRandom, code: Json) -> tuple[Blocks, Blocks]:
    """A message, and its codeword."""
    read = code_json.binary_code_from_json if "generator" in code else code_json.code_from_json
    encoder = read(code)
    message = random.blocks(encoder.basic.q, plan.L, encoder.basic.k)
    return message, encoder.encode(message)


def drawn_likelihoods(plan: Plan, random: CaseRandom, points: Points, blocks: Blocks) -> Json:
    """The schedule, and the likelihoods of blocks that are sent."""
    likelihoods = [random.likelihoods(points, x, *channel_of(plan, points)) for x in blocks]
    return plan.schedule | {"likelihoods": likelihoods}
