// Stack of N words, each stored with the number of its ones. The entries start unknown.
// Safe: the word on top has the weight that is stored with it.
// BUG: replacing the top keeps its old weight.
module weighted_stack #(parameter W = 16, N = 4, BUG = 0) (
    input clk, push, pop,
    input [W-1:0] data
);
  localparam C = $clog2(W + 1);

  function [C-1:0] weight(input [W-1:0] word);
    integer i;
    begin
      weight = 0;
      for (i = 0; i < W; i = i + 1) weight = weight + word[i];
    end
  endfunction

  reg [W-1:0] words[0:N-1];
  reg [C-1:0] weights[0:N-1];
  reg [$clog2(N):0] count = 0;
  wire [$clog2(N)-1:0] top = count - 1;

  always @(posedge clk)
    if (push && pop && count > 0) begin
      words[top] <= data;
      if (!BUG) weights[top] <= weight(data);
    end else if (push && count < N) begin
      words[count] <= data;
      weights[count] <= weight(data);
      count <= count + 1;
    end else if (pop && count > 0) count <= count - 1;

  always @* if (count > 0) assert (weight(words[top]) == weights[top]);
endmodule
