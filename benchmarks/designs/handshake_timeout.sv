// Bus bridge that forwards a request, waits up to N cycles for the reply with the same tag, and
// tries three times before it reports an error to the requester.
// Safe: the bridge never answers a requester that is not waiting.
// BUG: a reply in the very cycle of the last timeout is answered twice, after about 3 N steps.
module handshake_timeout #(parameter W = 8, N = 100, BUG = 0) (
    input clk, request, granted, reply, abort,
    input [W-1:0] request_tag, reply_tag
);
  localparam IDLE = 0, ASKING = 1, WAITING = 2, FAILING = 3;
  reg [1:0] state = IDLE, tries = 0;
  reg [$clog2(N+1)-1:0] timer = 0;
  reg [W-1:0] tag = 0;
  wire replied = state == WAITING && reply && reply_tag == tag;
  wire expired = state == WAITING && timer == N && (BUG && tries == 2 || !replied);
  wire answer = replied || state == FAILING;

  always @(posedge clk)
    if (abort) state <= IDLE;
    else
      case (state)
        IDLE: if (request) {state, tries, tag} <= {ASKING[1:0], 2'd0, request_tag};
        ASKING: if (granted) {state, timer} <= {WAITING[1:0], {$clog2(N + 1) {1'b0}}};
        WAITING:
        if (expired) {state, tries} <= {tries == 2 ? FAILING[1:0] : ASKING[1:0], tries + 2'd1};
        else if (replied) state <= IDLE;
        else timer <= timer + 1;
        FAILING: state <= IDLE;
      endcase

  reg outstanding = 0;
  always @(posedge clk) outstanding <= !abort && !answer && (outstanding || request);
  always @* if (answer) assert (outstanding);
endmodule
