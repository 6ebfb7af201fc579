// A power module, in millimetres: two dies on copper, a ceramic and a base plate. It is built in
// layers of prisms, thin where the heat arrives first.
DefineConstant[ h = 1.5 ];
// The outlines of the IGBT, the diode and the substrate.
x[] = {5, 17, 0};  y[] = {5, 6.5, 0};  dx[] = {9, 6, 28};  dy[] = {9, 6, 19};  size[] = {h, h, 2*h};
For i In {0:2}
  For k In {0:3}
    Point(4*i + k + 1) = {x[i] + (k == 1 || k == 2)*dx[i], y[i] + (k > 1)*dy[i], 0, size[i]};
  EndFor
  For k In {0:3}
    Line(4*i + k + 1) = {4*i + k + 1, 4*i + (k + 1) % 4 + 1};
  EndFor
  Curve Loop(i + 1) = {4*i + 1:4*i + 4};
EndFor
Plane Surface(1) = {1};  Plane Surface(2) = {2};  Plane Surface(3) = {3, 1, 2};

// An extrusion of a surface with n sides lists its far face, its volume and then n side faces.
dies[] = Extrude {0, 0, 0.15} { Surface{1, 2}; Layers{4}; Recombine; };
Physical Volume("igbt", 1) = {dies[1]};
Physical Volume("diode", 2) = {dies[7]};
copper[] = Extrude {0, 0, -0.3} { Surface{1:3}; Layers{{2, 2}, {0.25, 1}}; Recombine; };
ceramic[] = Extrude {0, 0, -0.38} { Surface{copper[{0, 6, 12}]}; Layers{3}; Recombine; };
base[] = Extrude {0, 0, -3} { Surface{ceramic[{0, 6, 12}]}; Layers{4}; Recombine; };
Physical Volume("copper", 3) = {copper[{1, 7, 13}]};
Physical Volume("ceramic", 4) = {ceramic[{1, 7, 13}]};
Physical Volume("base", 5) = {base[{1, 7, 13}]};
Physical Surface("cooled", 11) = {base[{0, 6, 12}]};
Physical Surface("solder", 12) = {1, 2};
