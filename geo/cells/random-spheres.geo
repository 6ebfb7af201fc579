// A cube with n equal spheres at random. The unit of length is their diameter. One seed always
// gives the same cell. No two are nearer than `gap`; with 0.05, fractions up to 0.45 are met.
DefineConstant[ fraction = 0.3, n = 8, seed = 1, gap = 0.05, h = 0.14 ];
dim = 3;
densest = Pi/Sqrt(18);
L = (n*Pi/6/fraction)^(1/3);
size[] = {L, L, L};
Include "parts/scatter.geo";
Include "parts/cut.geo";
