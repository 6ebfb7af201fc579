// One cell of a hexagonal array of fibres, with two in it. The unit of length is their diameter.
// The fibres touch at a fraction of 0.907.
DefineConstant[ fraction = 0.6, h = 0.04 ];
dim = 2;
densest = Pi/Sqrt(12);
L = Sqrt(densest/fraction);
size[] = {L, Sqrt(3)*L, 0};
centres[] = {0, 0, 0,  L/2, Sqrt(3)*L/2, 0};
Include "parts/cut.geo";
