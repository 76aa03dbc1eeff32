// Link that numbers its frames, each sent with a handshake, and keeps up to four in flight until
// they are acknowledged by number. The numbers wrap at N. Retraining the link starts them over.
// Safe: no more than four frames are in flight.
// BUG: the distance between two numbers ignores the wrap, which shows after about 2 N steps.
module replay_link #(parameter W = 16, N = 200, BUG = 0) (
    input clk, offer, accept, acknowledge, retrain,
    input [W-1:0] number
);
  reg [W-1:0] newest = 0, oldest = 0;
  reg [2:0] in_flight = 0;
  reg offered = 0;
  wire [W-1:0] distance = newest >= oldest ? newest - oldest : BUG ? 0 : newest + N - oldest;
  wire sent = offered && accept;
  wire retired = acknowledge && number == oldest && oldest != newest;

  always @(posedge clk)
    if (retrain) {newest, oldest, in_flight, offered} <= 0;
    else begin
      offered <= offered ? !accept : offer && distance < 4;
      if (sent) newest <= newest == N - 1 ? 0 : newest + 1;
      if (retired) oldest <= oldest == N - 1 ? 0 : oldest + 1;
      in_flight <= in_flight + sent - retired;
    end

  always @* assert (in_flight <= 4);
endmodule
