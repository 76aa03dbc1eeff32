// A round-robin arbiter. The search for a request starts just after the last client served.
module arbiter #(
    parameter CLIENTS = 4
) (
    input                    clk,
    input      [CLIENTS-1:0] request,
    output reg [CLIENTS-1:0] grant
);
  reg [$clog2(CLIENTS)-1:0] last = 0;
  reg [$clog2(CLIENTS)-1:0] candidate, winner;

  always @* begin
    grant  = 0;
    winner = last;
    for (integer distance = CLIENTS; distance > 0; distance = distance - 1) begin
      candidate = last + distance;
      if (request[candidate]) begin
        grant  = 1 << candidate;
        winner = candidate;
      end
    end
  end

  always @(posedge clk) last <= winner;

`ifdef FORMAL
  // Whatever holds for a client that the solver picks holds for all of them.
  (* anyconst *) reg [$clog2(CLIENTS)-1:0] client;
  reg [$clog2(CLIENTS):0] waited = 0;
  always @(posedge clk) waited <= request[client] && !grant[client] ? waited + 1 : 0;

  always @* begin
    at_most_one : assert ((grant & (grant - 1)) == 0);
    only_on_request : assert ((grant & ~request) == 0);
    never_idle : assert ((grant != 0) == (request != 0));
    served_in_time : assert (waited < CLIENTS);
    // Too strong: a client can lose to each of the others in turn.
    served_at_once : assert (waited < 2);
  end
`endif
endmodule
