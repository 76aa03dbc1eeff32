// Directory of a two-way cache with N sets. Tags start unknown, and carry a check word that also
// covers the line's dirty flag. A miss replaces the way that was used least recently.
// Safe: a lookup never meets a valid line with a wrong check word.
// BUG: a write hit in the second way sets the dirty flag and leaves the check word.
module tag_cache #(parameter W = 20, N = 4, BUG = 0) (
    input clk, request, write, invalidate, flush,
    input [$clog2(N)-1:0] index,
    input [W-1:0] tag
);
  function [5:0] check_word(input [W:0] value);
    integer i;
    begin
      check_word = 0;
      for (i = 0; i <= W; i = i + 1) check_word = check_word ^ ({6{value[i]}} & (i + 3));
    end
  endfunction

  // A line is {check word, dirty, tag}.
  reg [W+6:0] way0[0:N-1], way1[0:N-1];
  reg [N-1:0] valid0 = 0, valid1 = 0, victim = 0;
  reg error = 0;
  wire [W+6:0] line0 = way0[index], line1 = way1[index];
  wire hit0 = valid0[index] && line0[W-1:0] == tag;
  wire hit1 = valid1[index] && line1[W-1:0] == tag;
  wire way = hit0 ? 0 : hit1 ? 1 : victim[index];
  wire [W+6:0] fresh = {check_word({write, tag}), write, tag};

  always @(posedge clk) begin
    error <= request && (valid0[index] && check_word(line0[W:0]) != line0[W+6:W+1]
                      || valid1[index] && check_word(line1[W:0]) != line1[W+6:W+1]);
    if (flush) {valid0, valid1} <= 0;
    else if (invalidate) begin
      if (hit0) valid0[index] <= 0;
      if (hit1) valid1[index] <= 0;
    end else if (request) begin
      victim[index] <= !way;
      if (write || !(hit0 || hit1)) begin
        if (way) way1[index] <= BUG && hit1 ? line1 | 1 << W : fresh;
        else way0[index] <= fresh;
        if (way) valid1[index] <= 1;
        else valid0[index] <= 1;
      end
    end
  end

  always @* assert (!error);
endmodule
