#version 300 es
precision highp float;
precision mediump int;
highp vec4 st0_color;
highp ivec2 st1_activation;
highp int st2_clock = int(0);
bool st3_take;
highp int st4_slot;
highp int st5_before;
highp ivec4 st6_integers = ivec4(0);
highp vec4 st7_floats = vec4(0);
highp vec4 st8_written[1];
bool st9_isMatch;
highp int st10_low;
highp int st11_high;
highp int st12_after;
highp int st13_until;
highp int st14_matches = int(0);
highp ivec2 st15_found = ivec2(0);
highp int st16_nth;
highp float st17_held;
bool st18_discarded = bool(0);
highp int st19_budget = int(0);
highp vec4 st20_written = vec4(0);
highp int st21_index;
mediump int st22_held;
uniform highp ivec4 st23_question[3];
highp int st24_part;
highp int st25_half;
highp int st26_filter;
highp int st27_loopLimit;
out highp uvec4 st28_answer;
void st29_bump(inout highp float st30_x, in highp int st31_call) {
  st1_activation = ivec2(st31_call, st2_clock);
  st3_take = bvec2(st4_slot == 5, st2_clock < st5_before) == bvec2(true);
  st6_integers.xy = st3_take ? st1_activation : st6_integers.xy;
  st3_take = bvec2(st4_slot == 4, st2_clock < st5_before) == bvec2(true);
  st7_floats.x = st3_take ? st30_x : st7_floats.x;
  st8_written[0] = vec4(0);
  st2_clock += 1;
  st9_isMatch = bvec4(st10_low <= 4, st11_high >= 4, st2_clock > st12_after, st2_clock < st13_until) == bvec4(true);
  st14_matches += int(st9_isMatch);
  st15_found = bvec2(st9_isMatch, st14_matches <= st16_nth) == bvec2(true) ? ivec2(st2_clock, 4) : st15_found;
  if ((st17_held = st30_x++, st3_take = bvec2(st4_slot == 4, st2_clock < st5_before) == bvec2(true), st7_floats.x = st3_take ? st30_x : st7_floats.x, st8_written[0] = vec4(1), true, st17_held) > 1.0) {
    st2_clock += 2;
    st9_isMatch = bvec4(st10_low <= 5, st11_high >= 5, st2_clock > st12_after, st2_clock < st13_until) == bvec4(true);
    st14_matches += int(st9_isMatch);
    st15_found = bvec2(st9_isMatch, st14_matches <= st16_nth) == bvec2(true) ? ivec2(st2_clock, 5) : st15_found;
    st18_discarded = !(bvec2(!st18_discarded, !(st19_budget >= 0)) == bvec2(true));
    st19_budget = st19_budget > 1000 ? 1000 : st19_budget;
    st2_clock = 1073741824;
  }
}
void st32_main() {
  st2_clock += 2;
  st9_isMatch = bvec4(st10_low <= 0, st11_high >= 0, st2_clock > st12_after, st2_clock < st13_until) == bvec4(true);
  st14_matches += int(st9_isMatch);
  st15_found = bvec2(st9_isMatch, st14_matches <= st16_nth) == bvec2(true) ? ivec2(st2_clock, 0) : st15_found;
  highp float st33_a[2];
  st20_written = bvec3(st4_slot >= 0, st4_slot < 2, st2_clock - 1 < st5_before) == bvec3(true) ? vec4(0) : st20_written;
  mediump int st34_i = 0;
  st3_take = bvec2(st4_slot == 2, st2_clock < st5_before) == bvec2(true);
  st6_integers.x = st3_take ? st34_i : st6_integers.x;
  for (; st2_clock += 1, st9_isMatch = bvec4(st10_low <= 1, st11_high >= 1, st2_clock > st12_after, st2_clock < st13_until) == bvec4(true), st14_matches += int(st9_isMatch), st15_found = bvec2(st9_isMatch, st14_matches <= st16_nth) == bvec2(true) ? ivec2(st2_clock, 1) : st15_found, true, st34_i < 2; ) {
    if ((st19_budget -= 1) < 0) {
      st2_clock = 1073741824;
      break;
    }
    st2_clock += 1;
    st9_isMatch = bvec4(st10_low <= 2, st11_high >= 2, st2_clock > st12_after, st2_clock < st13_until) == bvec4(true);
    st14_matches += int(st9_isMatch);
    st15_found = bvec2(st9_isMatch, st14_matches <= st16_nth) == bvec2(true) ? ivec2(st2_clock, 2) : st15_found;
    st29_bump(st33_a[st21_index = (st22_held = st34_i++, st3_take = bvec2(st4_slot == 2, st2_clock < st5_before) == bvec2(true), st6_integers.x = st3_take ? st34_i : st6_integers.x, true, st22_held)], 0);
    st3_take = bvec2(st4_slot == (int(st21_index) * int(bvec2(st21_index >= int(0), !(st21_index >= int(2))) == bvec2(true)) + 1 * int(st21_index >= int(2))) * 1 + 0, st2_clock < st5_before) == bvec2(true);
    st7_floats.x = st3_take ? st33_a[int(st21_index) * int(bvec2(st21_index >= int(0), !(st21_index >= int(2))) == bvec2(true)) + 1 * int(st21_index >= int(2))] : st7_floats.x;
    st20_written = bvec2(st4_slot == (int(st21_index) * int(bvec2(st21_index >= int(0), !(st21_index >= int(2))) == bvec2(true)) + 1 * int(st21_index >= int(2))) * 1 + 0, st2_clock < st5_before) == bvec2(true) ? st20_written + st8_written[0] : st20_written;
  }
  st2_clock += 2;
  st9_isMatch = bvec4(st10_low <= 3, st11_high >= 3, st2_clock > st12_after, st2_clock < st13_until) == bvec4(true);
  st14_matches += int(st9_isMatch);
  st15_found = bvec2(st9_isMatch, st14_matches <= st16_nth) == bvec2(true) ? ivec2(st2_clock, 3) : st15_found;
  st0_color.xy = vec2(st33_a[0], st33_a[1]);
  st3_take = bvec2(st4_slot == 3, st2_clock - 1 < st5_before) == bvec2(true);
  st7_floats.xy = st3_take ? st0_color.xy : st7_floats.xy;
  st20_written.xy = st3_take ? vec2(1) : st20_written.xy;
}
void main() {
  st10_low = st23_question[0].x;
  st11_high = st23_question[0].y;
  st12_after = st23_question[0].z;
  st13_until = st23_question[0].w;
  st16_nth = st23_question[1].x;
  st4_slot = st23_question[1].y;
  st5_before = st23_question[1].z;
  st24_part = st23_question[1].w;
  st25_half = st23_question[2].x;
  st26_filter = st23_question[2].y;
  st27_loopLimit = st23_question[2].z;
  st19_budget = st27_loopLimit;
  st32_main();
  st28_answer = !(bvec2(!(st24_part == 3), !(st24_part == 1)) == bvec2(true)) ? uvec4(st24_part == 3 ? ivec4(st15_found, st14_matches, 0) : st6_integers) : floatBitsToUint(st24_part == 0 ? st7_floats : st24_part == 2 ? st20_written : vec4(st18_discarded ? 2 : bvec2(!st18_discarded, st19_budget < 0) == bvec2(true) ? 3 : 1, st14_matches >= st16_nth, gl_FragCoord.z, 0));
  if (bvec3(st18_discarded ? st26_filter != 0 : st26_filter == 2, !(st14_matches >= st16_nth), !(bvec2(!st18_discarded, st19_budget < 0) == bvec2(true))) == bvec3(true)) {
    discard;
  }
}
