// Elastic pipeline of N stages that adds two operands, and predicts the sum's residue modulo 3 from
// theirs. A stage's data starts unknown, and is stale while the stage is empty.
// Safe: the residue of each result is the predicted one.
// BUG: the sum loses its carry out.
module residue_pipeline #(parameter W = 16, N = 3, BUG = 0) (
    input clk, in_valid, out_ready, flush,
    input [W-1:0] left, right
);
  function [1:0] add_residues(input [1:0] a, input [1:0] b);
    reg [2:0] sum;
    begin
      sum = a + b;
      add_residues = sum >= 3 ? sum - 3 : sum;
    end
  endfunction

  function [1:0] residue(input [W+1:0] value);
    integer i;
    begin
      residue = 0;
      for (i = 0; i <= W; i = i + 2) residue = add_residues(residue, value[i+:2]);
    end
  endfunction

  reg [N-1:0] valid = 0;
  wire [N:0] ready;
  assign ready[N] = out_ready;

  reg [W-1:0] a, b;
  reg [1:0] a_residue, b_residue;
  always @(posedge clk)
    if (ready[0]) {a, b, a_residue, b_residue} <= {left, right, residue(left), residue(right)};

  // Each later stage holds {predicted residue, sum}.
  wire [W+2:0] results[0:N-1];
  wire [W:0] sum = a + b;
  assign results[0] = {add_residues(a_residue, b_residue), sum[W] && !BUG, sum[W-1:0]};

  wire [N:0] arriving = {valid, in_valid};
  for (genvar stage = 0; stage < N; stage = stage + 1) begin
    assign ready[stage] = !valid[stage] || ready[stage+1];
    always @(posedge clk)
      if (flush) valid[stage] <= 0;
      else if (ready[stage]) valid[stage] <= arriving[stage];
    if (stage > 0) begin
      reg [W+2:0] held;
      always @(posedge clk) if (ready[stage]) held <= results[stage-1];
      assign results[stage] = held;
    end
  end

  wire [W+2:0] result = results[N-1];
  always @* if (valid[N-1]) assert (residue(result[W:0]) == result[W+2:W+1]);
endmodule
