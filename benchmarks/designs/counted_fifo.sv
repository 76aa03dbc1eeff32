// Queue of any depth with an occupancy count and an active-low reset. The entries start unknown.
// Safe: the word at the head of a queue that is not empty has even parity.
// BUG: a push and a pop in one cycle count as a push alone.
module counted_fifo #(parameter W = 32, N = 6, BUG = 0) (
    input clk, reset_n, push, pop,
    input [W-1:0] data
);
  reg [W:0] entries[0:N-1];
  reg [$clog2(N)-1:0] head = 0, tail = 0;
  reg [$clog2(N+1)-1:0] count = 0;
  wire pushed = push && count != N;
  wire popped = pop && count != 0;

  always @(posedge clk)
    if (!reset_n) {head, tail, count} <= 0;
    else begin
      if (pushed) entries[tail] <= {^data, data};
      if (pushed) tail <= tail == N - 1 ? 0 : tail + 1;
      if (popped) head <= head == N - 1 ? 0 : head + 1;
      if (pushed && (BUG || !popped)) count <= count + 1;
      else if (popped && !pushed) count <= count - 1;
    end

  always @* if (count != 0) assert (^entries[head] == 0);
endmodule
