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
bool st8_isMatch;
highp int st9_low;
highp int st10_high;
highp int st11_after;
highp int st12_until;
highp int st13_matches = int(0);
highp ivec2 st14_found = ivec2(0);
highp int st15_nth;
highp float st16_held;
bool st17_discarded = bool(0);
highp int st18_budget = int(0);
highp vec4 st19_written = vec4(0);
highp int st20_index;
mediump int st21_held;
uniform highp ivec4 st22_question[3];
highp int st23_part;
highp int st24_half;
highp int st25_filter;
highp int st26_loopLimit;
out highp uvec4 st27_answer;
void st28_bump(inout highp float st29_x, in highp int st30_call) {
  st1_activation = ivec2(st30_call, st2_clock);
  st3_take = bvec2(st4_slot == 5, st2_clock < st5_before) == bvec2(true);
  st6_integers.xy = st3_take ? st1_activation : st6_integers.xy;
  st3_take = bvec2(st4_slot == 4, st2_clock < st5_before) == bvec2(true);
  st7_floats.x = st3_take ? st29_x : st7_floats.x;
  st2_clock += 1;
  st8_isMatch = bvec4(st9_low <= 4, st10_high >= 4, st2_clock > st11_after, st2_clock < st12_until) == bvec4(true);
  st13_matches += int(st8_isMatch);
  st14_found = bvec2(st8_isMatch, st13_matches <= st15_nth) == bvec2(true) ? ivec2(st2_clock, 4) : st14_found;
  if ((st16_held = st29_x++, st3_take = bvec2(st4_slot == 4, st2_clock < st5_before) == bvec2(true), st7_floats.x = st3_take ? st29_x : st7_floats.x, true, st16_held) > 1.0) {
    st2_clock += 2;
    st8_isMatch = bvec4(st9_low <= 5, st10_high >= 5, st2_clock > st11_after, st2_clock < st12_until) == bvec4(true);
    st13_matches += int(st8_isMatch);
    st14_found = bvec2(st8_isMatch, st13_matches <= st15_nth) == bvec2(true) ? ivec2(st2_clock, 5) : st14_found;
    st17_discarded = !(bvec2(!st17_discarded, !(st18_budget >= 0)) == bvec2(true));
    st18_budget = st18_budget > 1000 ? 1000 : st18_budget;
    st2_clock = 1073741824;
  }
}
void st31_main() {
  st2_clock += 2;
  st8_isMatch = bvec4(st9_low <= 0, st10_high >= 0, st2_clock > st11_after, st2_clock < st12_until) == bvec4(true);
  st13_matches += int(st8_isMatch);
  st14_found = bvec2(st8_isMatch, st13_matches <= st15_nth) == bvec2(true) ? ivec2(st2_clock, 0) : st14_found;
  highp float st32_a[2];
  st19_written = bvec3(st4_slot >= 0, st4_slot < 2, st2_clock - 1 < st5_before) == bvec3(true) ? vec4(0) : st19_written;
  mediump int st33_i = 0;
  st3_take = bvec2(st4_slot == 2, st2_clock < st5_before) == bvec2(true);
  st6_integers.x = st3_take ? st33_i : st6_integers.x;
  for (; st2_clock += 1, st8_isMatch = bvec4(st9_low <= 1, st10_high >= 1, st2_clock > st11_after, st2_clock < st12_until) == bvec4(true), st13_matches += int(st8_isMatch), st14_found = bvec2(st8_isMatch, st13_matches <= st15_nth) == bvec2(true) ? ivec2(st2_clock, 1) : st14_found, true, st33_i < 2; ) {
    if ((st18_budget -= 1) < 0) {
      st2_clock = 1073741824;
      break;
    }
    st2_clock += 1;
    st8_isMatch = bvec4(st9_low <= 2, st10_high >= 2, st2_clock > st11_after, st2_clock < st12_until) == bvec4(true);
    st13_matches += int(st8_isMatch);
    st14_found = bvec2(st8_isMatch, st13_matches <= st15_nth) == bvec2(true) ? ivec2(st2_clock, 2) : st14_found;
    st28_bump(st32_a[st20_index = (st21_held = st33_i++, st3_take = bvec2(st4_slot == 2, st2_clock < st5_before) == bvec2(true), st6_integers.x = st3_take ? st33_i : st6_integers.x, true, st21_held)], 0);
    st3_take = bvec2(st4_slot == (int(st20_index) * int(bvec2(st20_index >= int(0), !(st20_index >= int(2))) == bvec2(true)) + 1 * int(st20_index >= int(2))) * 1 + 0, st2_clock < st5_before) == bvec2(true);
    st7_floats.x = st3_take ? st32_a[int(st20_index) * int(bvec2(st20_index >= int(0), !(st20_index >= int(2))) == bvec2(true)) + 1 * int(st20_index >= int(2))] : st7_floats.x;
    st19_written.x = st3_take ? float(1) : st19_written.x;
  }
  st2_clock += 2;
  st8_isMatch = bvec4(st9_low <= 3, st10_high >= 3, st2_clock > st11_after, st2_clock < st12_until) == bvec4(true);
  st13_matches += int(st8_isMatch);
  st14_found = bvec2(st8_isMatch, st13_matches <= st15_nth) == bvec2(true) ? ivec2(st2_clock, 3) : st14_found;
  st0_color.xy = vec2(st32_a[0], st32_a[1]);
  st3_take = bvec2(st4_slot == 3, st2_clock - 1 < st5_before) == bvec2(true);
  st7_floats.xy = st3_take ? st0_color.xy : st7_floats.xy;
  st19_written.xy = st3_take ? vec2(1) : st19_written.xy;
}
void main() {
  st9_low = st22_question[0].x;
  st10_high = st22_question[0].y;
  st11_after = st22_question[0].z;
  st12_until = st22_question[0].w;
  st15_nth = st22_question[1].x;
  st4_slot = st22_question[1].y;
  st5_before = st22_question[1].z;
  st23_part = st22_question[1].w;
  st24_half = st22_question[2].x;
  st25_filter = st22_question[2].y;
  st26_loopLimit = st22_question[2].z;
  st18_budget = st26_loopLimit;
  st31_main();
  st27_answer = !(bvec2(!(st23_part == 3), !(st23_part == 1)) == bvec2(true)) ? uvec4(st23_part == 3 ? ivec4(st14_found, st13_matches, 0) : st6_integers) : floatBitsToUint(st23_part == 0 ? st7_floats : st23_part == 2 ? st19_written : vec4(st17_discarded ? 2 : bvec2(!st17_discarded, st18_budget < 0) == bvec2(true) ? 3 : 1, st13_matches >= st15_nth, gl_FragCoord.z, 0));
  if (bvec3(st17_discarded ? st25_filter != 0 : st25_filter == 2, !(st13_matches >= st15_nth), !(bvec2(!st17_discarded, st18_budget < 0) == bvec2(true))) == bvec3(true)) {
    discard;
  }
}
