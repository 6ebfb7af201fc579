// One cell of a square array of fibres. The unit of length is a fibre's diameter.
// The fibres touch at a fraction of 0.785.
DefineConstant[ fraction = 0.5, h = 0.04 ];
dim = 2;
densest = Pi/4;
L = Sqrt(Pi/4/fraction);
size[] = {L, L, 0};
centres[] = {L/2, L/2, 0};
Include "parts/cut.geo";
