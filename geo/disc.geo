// A disc of two layers, in millimetres, as the half section of an axisymmetric model. The cells grow
// from the front face, by `growth` from one to the next.
DefineConstant[ radius = 6.35, front = 1, rear = 1, cells = 30, growth = 1.05 ];
depth[] = {0, front, front + rear};
For i In {0:2}
  Point(1 + i) = {0, -depth[i], 0};
  Point(4 + i) = {radius, -depth[i], 0};
  Line(1 + i) = {1 + i, 4 + i};
EndFor
For i In {1:2}
  Line(3 + i) = {i, i + 1};
  Line(5 + i) = {i + 3, i + 4};
  Curve Loop(i) = {3 + i, 1 + i, -5 - i, -i};
  Plane Surface(i) = {i};
EndFor
Transfinite Curve{1:3} = 9;
Transfinite Curve{4, 6} = cells + 1 Using Progression growth;
Transfinite Curve{5, 7} = cells + 1;
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

Physical Surface("first", 1) = {1};
Physical Surface("second", 2) = {2};
Physical Curve("front", 11) = {1};
Physical Curve("bond", 12) = {2};
Physical Curve("rear", 13) = {3};
