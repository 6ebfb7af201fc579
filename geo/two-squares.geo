// The squares (-1, 0) x (0, 1) and (0, 1) x (0, 1), each an n by n grid of right triangles, on which
// linear elements are the five-point difference scheme.
DefineConstant[ n = 32 ];
For i In {0:2}
  Point(2*i + 1) = {i - 1, 0, 0}; Point(2*i + 2) = {i - 1, 1, 0};
  Line(10 + i) = {2*i + 1, 2*i + 2};
EndFor
For i In {1:2}
  Line(20 + i) = {2*i - 1, 2*i + 1}; Line(30 + i) = {2*i, 2*i + 2};
  Curve Loop(i) = {20 + i, 10 + i, -(30 + i), -(9 + i)}; Plane Surface(i) = {i};
EndFor
Transfinite Curve{:} = n + 1; Transfinite Surface{:};
Physical Surface("first", 1) = {1}; Physical Surface("second", 2) = {2};
Physical Curve("joint", 3) = {11}; Physical Curve("rim", 4) = {10, 12, 21, 22, 31, 32};
