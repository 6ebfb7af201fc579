// A square with n equal fibres at random. The unit of length is their diameter. One seed always
// gives the same cell. No two fibres are nearer than `gap`; with 0.05, fractions up to 0.7 are met.
DefineConstant[ fraction = 0.5, n = 20, seed = 1, gap = 0.05, h = 0.06 ];
dim = 2;
densest = Pi/Sqrt(12);
L = Sqrt(n*Pi/4/fraction);
size[] = {L, L, 0};
Include "parts/scatter.geo";
Include "parts/cut.geo";
