// Memory with one check word for each entry, in which a write of some bytes is a read, a merge and
// a write one cycle later. The check word is patched by the change, so an error is never hidden.
// Safe: no read sees a syndrome.
// BUG: a write right after one to the same entry takes the pending data with the old check word.
module byte_store #(parameter W = 32, N = 4, BUG = 0) (
    input clk, write,
    input [$clog2(N)-1:0] address,
    input [W/8-1:0] strobes,
    input [W-1:0] data
);
  localparam C = $clog2(W) + 1;

  function [C-1:0] check_word(input [W-1:0] value);
    integer i;
    begin
      check_word = 0;
      for (i = 0; i < W; i = i + 1) check_word = check_word ^ ({C{value[i]}} & (2 * i + 1));
    end
  endfunction

  reg [W+C-1:0] words[0:N-1];
  integer k;
  initial for (k = 0; k < N; k = k + 1) words[k] = 0;

  reg pending = 0;
  reg [$clog2(N)-1:0] pending_address;
  reg [W+C-1:0] pending_word;
  wire [W+C-1:0] stored = words[address];
  wire [W+C-1:0] read = pending && pending_address == address ? pending_word : stored;
  wire [C-1:0] old_check = BUG ? stored[W+C-1:W] : read[W+C-1:W];

  wire [W-1:0] merged;
  for (genvar lane = 0; lane < W / 8; lane = lane + 1)
    assign merged[8*lane+:8] = strobes[lane] ? data[8*lane+:8] : read[8*lane+:8];

  always @(posedge clk) begin
    {pending, pending_address} <= {write, address};
    pending_word <= {old_check ^ check_word(merged ^ read[W-1:0]), merged};
    if (pending) words[pending_address] <= pending_word;
  end

  always @* assert (check_word(read[W-1:0]) == read[W+C-1:W]);
endmodule
