// A unit square or cube of n cells a side, in two layers that are `height` high together.
// Cells: 0 triangles or tetrahedra, 1 prisms, 2 quadrangles or hexahedra.
DefineConstant[ dimension = 3, cells = 0, n = 44, height = 1 ];
Point(1) = {0, 0, 0};
edge[] = Extrude {1, 0, 0} { Point{1}; Layers{n}; };
If (dimension == 2)
  lower[] = Extrude {0, height/2, 0} { Curve{edge[1]}; Layers{n/2}; Recombine cells > 0; };
  upper[] = Extrude {0, height/2, 0} { Curve{lower[0]}; Layers{n/2}; Recombine cells > 0; };
  Physical Surface("lower") = {lower[1]};
  Physical Surface("upper") = {upper[1]};
  Physical Curve("side") = {Abs(lower[2])};
  Physical Curve("top") = {upper[0]};
Else
  base[] = Extrude {0, 1, 0} { Curve{edge[1]}; Layers{n}; Recombine cells > 1; };
  lower[] = Extrude {0, 0, height/2} { Surface{base[1]}; Layers{n/2}; Recombine cells > 0; };
  upper[] = Extrude {0, 0, height/2} { Surface{lower[0]}; Layers{n/2}; Recombine cells > 0; };
  Physical Volume("lower") = {lower[1]};
  Physical Volume("upper") = {upper[1]};
  Physical Surface("side") = {lower[2]};
  Physical Surface("top") = {upper[0]};
EndIf
