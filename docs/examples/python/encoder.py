"""A BMST-RUN encoder, served to `bmst check`."""

from bmst_run import serve


def encode(given):
    q, P, Q, B, interleavers = (given["code"][key] for key in ("q", "P", "Q", "B", "interleavers"))
    repeats = [Q // P + (i < Q % P) for i in range(P)] * B
    codeword = [[0] * (Q * B) for _ in given["message"] + interleavers]
    for t, u in enumerate(given["message"]):
        v = [symbol for symbol, times in zip(u, repeats, strict=True) for _ in range(times)]
        for i, pi in enumerate([range(Q * B), *interleavers]):
            for j in range(Q * B):
                codeword[t + i][j] = (codeword[t + i][j] + v[pi[j]]) % q
    return {"codeword": codeword}


if __name__ == "__main__":
    serve({"encode": encode}, name="my encoder", precision="exact", validates=False)
