#version 300 es
precision highp float;
precision mediump int;
highp vec4 st0_color;
bool st1_held;
bool st2_discarded = bool(0);
highp int st3_budget = int(0);
highp int st4_iteration = int(0);
uniform highp int st5_iterations[1];
bool st6_reached = bool(0);
highp int st7_held;
highp float st8_a[2];
highp int st9_low;
uniform highp ivec4 st10_question[3];
highp int st11_high;
highp int st12_after;
highp int st13_until;
highp int st14_nth;
highp int st15_slot;
highp int st16_before;
highp int st17_part;
highp int st18_half;
highp int st19_filter;
highp int st20_loopLimit;
bvec2 st21_neighboursReached = bvec2(0);
bool st22_take;
highp ivec4 st23_integers = ivec4(0);
highp vec4 st24_floats = vec4(0);
highp int st25_sandboxBudget = int(0);
bool st26_take;
bool st27_gaveUp;
out highp uvec4 st28_answer;
highp ivec2 st29_found = ivec2(0);
highp int st30_matches = int(0);
highp vec4 st31_written = vec4(0);
bool st32_ignore(in highp float st33_value[2]) {
  return true;
}
void st34_bump(inout highp float st35_x) {
  if (st1_held = st35_x++ > 1.0, bvec2(!st2_discarded, st3_budget >= 0) == bvec2(true) && st4_iteration == st5_iterations[0] && (st6_reached = true, true), st1_held) {
    st2_discarded = !(bvec2(!st2_discarded, !(st3_budget >= 0)) == bvec2(true));
    st3_budget = st3_budget > 1000 ? 1000 : st3_budget;
  }
}
void st36_main() {
  highp float st37_a[2];
  st4_iteration = 0;
  mediump int st38_i = 0;
  for (; st4_iteration += 1, true, st38_i < 2; ) {
    if ((st3_budget -= 1) < 0) {
      break;
    }
    st34_bump(st37_a[(st7_held = st38_i++, bvec2(!st2_discarded, st3_budget >= 0) == bvec2(true) && st4_iteration == st5_iterations[0] && (st32_ignore(st8_a = st37_a), true), st7_held)]);
  }
  st0_color.xy = vec2(st37_a[0], st37_a[1]);
}
void main() {
  st9_low = st10_question[0].x;
  st11_high = st10_question[0].y;
  st12_after = st10_question[0].z;
  st13_until = st10_question[0].w;
  st14_nth = st10_question[1].x;
  st15_slot = st10_question[1].y;
  st16_before = st10_question[1].z;
  st17_part = st10_question[1].w;
  st18_half = st10_question[2].x;
  st19_filter = st10_question[2].y;
  st20_loopLimit = st10_question[2].z;
  st3_budget = st20_loopLimit;
  st36_main();
  st21_neighboursReached = bvec2(dFdx(st6_reached ? gl_FragCoord.x + gl_FragCoord.y + 8.0 : 0.0) == 1.0, dFdy(st6_reached ? gl_FragCoord.x + gl_FragCoord.y + 8.0 : 0.0) == 1.0);
  st22_take = st15_slot == 3;
  st23_integers.x = st22_take ? int(st6_reached) : st23_integers.x;
  st22_take = st15_slot == 4;
  st23_integers.xy = st22_take ? ivec2(st21_neighboursReached) : st23_integers.xy;
  st22_take = st15_slot == 5;
  st24_floats = st22_take ? st0_color : st24_floats;
  st25_sandboxBudget = st20_loopLimit;
  st26_take = st15_slot == 0;
  st24_floats.x = st26_take ? st8_a[0] : st24_floats.x;
  st26_take = st15_slot == 1;
  st24_floats.x = st26_take ? st8_a[1] : st24_floats.x;
  st27_gaveUp = st25_sandboxBudget < 0;
  st26_take = st15_slot == 2;
  st23_integers.x = st26_take ? int(st27_gaveUp) : st23_integers.x;
  st28_answer = !(bvec2(!(st17_part == 3), !(st17_part == 1)) == bvec2(true)) ? uvec4(st17_part == 3 ? ivec4(st29_found, st30_matches, 0) : st23_integers) : floatBitsToUint(st17_part == 0 ? st24_floats : st17_part == 2 ? st31_written : vec4(st2_discarded ? 2 : bvec2(!st2_discarded, st3_budget < 0) == bvec2(true) ? 3 : 1, st30_matches >= st14_nth, gl_FragCoord.z, 0));
  if (bvec3(st2_discarded ? st19_filter != 0 : st19_filter == 2, !(st30_matches >= st14_nth), !(bvec2(!st2_discarded, st3_budget < 0) == bvec2(true))) == bvec3(true)) {
    discard;
  }
}
