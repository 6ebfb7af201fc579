// A 12 mm die under a copper spreader and a finned aluminium sink, in millimetres.
SetFactory("OpenCASCADE");
DefineConstant[ h = 1.2, fins = 6 ];
Box(1) = {-6, -6, -0.8, 12, 12, 0.8};
Box(2) = {-14, -14, 0, 28, 28, 2};
Box(3) = {-20, -20, 2, 40, 40, 4};
For i In {0:fins - 1}
  Box(10 + i) = {-20 + i*38/(fins - 1), -20, 6, 2, 40, 16};
EndFor
BooleanUnion(4) = { Volume{3}; Delete; }{ Volume{10:9 + fins}; Delete; };
BooleanFragments{ Volume{1, 2, 4}; Delete; }{ }

e = 0.01;
Physical Volume("die", 1) = {1};
Physical Volume("spreader", 2) = {2};
Physical Volume("sink", 3) = {4};
wetted[] = Surface In BoundingBox{-21, -21, 2 - e, 21, 21, 23};
wetted[] -= Surface In BoundingBox{-21, -21, 2 - e, 21, 21, 2 + e};
Physical Surface("fins", 11) = {wetted[]};

MeshSize{ PointsOf{ Volume{4}; } } = 2*h;
MeshSize{ PointsOf{ Volume{2}; } } = h;
MeshSize{ PointsOf{ Volume{1}; } } = h/2;
