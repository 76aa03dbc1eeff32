// Memory with a single-error-correcting code. In idle cycles a scrubber fetches one word after
// another, corrects it, and writes it back unless the host has written there meanwhile.
// With UPSETS, any one data bit of a word that has no error yet may flip.
// Safe: no read sees a syndrome; with UPSETS, none sees one that cannot be corrected.
// BUG: the scrubber writes back the check word of the data that is on the host's bus.
module scrubbed_memory #(parameter W = 32, N = 4, UPSETS = 0, BUG = 0) (
    input clk, write, upset,
    input [$clog2(N)-1:0] address,
    input [$clog2(W)-1:0] upset_bit,
    input [W-1:0] data
);
  localparam C = $clog2(W) + 2;

  function [C-1:0] check_word(input [W-1:0] value);
    integer i;
    begin
      check_word = 0;
      for (i = 0; i < W; i = i + 1) check_word = check_word ^ ({C{value[i]}} & (4 * i + 3));
    end
  endfunction

  function [C-1:0] syndrome(input [W+C-1:0] word);
    syndrome = check_word(word[W-1:0]) ^ word[W+C-1:W];
  endfunction

  reg [W+C-1:0] words[0:N-1];
  integer k;
  initial for (k = 0; k < N; k = k + 1) words[k] = 0;

  reg [$clog2(N)-1:0] cursor = 0;
  reg fetched = 0;
  reg [W+C-1:0] buffer;
  wire [C-1:0] found = syndrome(buffer);
  wire [W-1:0] corrected = buffer[W-1:0] ^ (found[1:0] == 3 ? 1'b1 << found[C-1:2] : 0);
  wire [W+C-1:0] read = words[address];
  wire [C-1:0] seen = syndrome(read);

  always @(posedge clk)
    if (write) begin
      words[address] <= {check_word(data), data};
      if (address == cursor) fetched <= 0;
    end else if (UPSETS && upset) begin
      if (seen == 0) words[address] <= read ^ 1'b1 << upset_bit;
    end else if (fetched) begin
      words[cursor] <= {BUG ? check_word(data) : buffer[W+C-1:W], corrected};
      {cursor, fetched} <= {cursor + 1'b1, 1'b0};
    end else {buffer, fetched} <= {words[cursor], 1'b1};

  always @* assert (seen == 0 || UPSETS && seen[1:0] == 3);
endmodule
