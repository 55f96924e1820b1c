"""The errors of a true genie on the very frames of a simulation with seed 0.

python tests/benchmarks/genie.py code.json results.json
"""

import sys
from operator import ne

from bmst_run import CodeFile, Messages, Schedule, read_results
from bmst_run.core.arithmetic import Float
from bmst_run.core.column import Column
from bmst_run.simulation.experiment import Experiment
from bmst_run.spec.interleaver import interleave
from bmst_run.spec.nodes import product_of
from bmst_run.spec.variants.two_phase import cancel


def genie_errors(job, frame):
    """Each block is decoded alone, with all the other blocks taken out of its m + 1 layers."""
    code, message, errors = job.code, [], 0
    rows = (job.link.likelihoods(block) for block in job.frame(frame, message.append))
    heard = [Messages.normalised(map(Column, zip(*each, strict=True)), Float()) for each in rows]
    sent = code.encode(map(list, message))
    for t, u in enumerate(message):
        word, copies = code.basic.encode(list(u)), []
        for i, pi in enumerate(code.permutations):
            others = [c - v for c, v in zip(sent[t + i], interleave(pi, word), strict=True)]
            copies.append(cancel(heard[t + i], [others]).take(code.inverse_permutations[i]))
        errors += sum(map(ne, u, code.basic.siso(product_of(copies)).posteriors.decisions()))
    return errors


if __name__ == "__main__":
    results = read_results(sys.argv[2])
    experiment = Experiment(CodeFile.read(sys.argv[1]), results.blocks, Schedule(), seed=0)
    for point in results.points:
        job = experiment.job(point.snr_db)
        errors = sum(genie_errors(job, frame) for frame in range(point.frames))
        print(f"{point.snr_db:g} dB: {point.errors} errors, and {errors} with a genie", flush=True)
