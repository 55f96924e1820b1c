// Checks an encoder against the exported files. Put your own design in place of `symbol_at`.
module check_encode;
  `include "encode_vectors.vh"

  // Which information symbol the RUN code sends at position j of a block.
  function integer source(input integer c, input integer j);
    integer N, longer, place;
    begin
      N = encode_Q(c) / encode_P(c);
      longer = encode_Q(c) % encode_P(c);
      place = j % encode_Q(c);
      source = j / encode_Q(c) * encode_P(c)
          + (place < longer * (N + 1) ? place / (N + 1) : (place - longer) / N);
    end
  endfunction

  function integer symbol_at(input integer c, input integer t, input integer j);
    integer i, from, sum;
    begin
      sum = 0;
      for (i = 0; i <= encode_m(c) && i <= t; i = i + 1)
        if (t - i < encode_L(c)) begin
          from = i == 0 ? j : encode_interleavers(c, (i - 1) * encode_n(c) + j);
          sum = sum + encode_message(c, (t - i) * encode_k(c) + source(c, from));
        end
      symbol_at = sum % encode_q(c);
    end
  endfunction

  integer c, n, at, wrong, failed = 0;
  initial begin
    encode_load;
    for (c = 0; c < ENCODE_CASES; c = c + 1) begin
      n = encode_n(c);
      wrong = 0;
      for (at = 0; at < (encode_L(c) + encode_m(c)) * n; at = at + 1)
        if (symbol_at(c, at / n, at % n) !== encode_want_codeword(c, at)) wrong = 1;
      if (wrong) $display("FAIL %0s", encode_id(c));
      failed = failed + wrong;
    end
    $display("%0d cases, %0d failed", ENCODE_CASES, failed);
    if (failed) $fatal;
  end
endmodule
