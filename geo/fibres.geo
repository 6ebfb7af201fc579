// The unit square with n by n round fibres, which fill the given fraction of it.
SetFactory("OpenCASCADE");
DefineConstant[ n = 10, fraction = 0.3, h = 0.006 ];
Rectangle(1) = {0, 0, 0, 1, 1};
For i In {0:n*n - 1}
  Disk(2 + i) = {(i % n + 0.5)/n, (Floor(i/n) + 0.5)/n, 0, Sqrt(fraction/Pi)/n};
EndFor
BooleanDifference(2 + n*n) = { Surface{1}; Delete; }{ Surface{2:1 + n*n}; };
BooleanFragments{ Surface{:}; Delete; }{ }

e = 1e-4;
Physical Surface("matrix", 1) = {2 + n*n};
Physical Surface("fibres", 2) = {2:1 + n*n};
Physical Curve("left", 11) = Curve In BoundingBox{-e, -e, -e, e, 1 + e, e};
Physical Curve("right", 12) = Curve In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, e};
Mesh.MeshSizeMin = h; Mesh.MeshSizeMax = h;
