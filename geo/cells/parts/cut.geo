// Cuts a box of size[] out of the endless array of discs (dim = 2) or spheres (dim = 3) of diameter 1
// whose centres[] (x, y, z, x, y, z, ...) repeat with it. The groups are "matrix" and "filler".
If (!(fraction > 0 && fraction < densest))
  Error("fraction is %g, but must be above 0 and below %.4f, where the inclusions touch",
        fraction, densest);
  Abort;
EndIf
SetFactory("OpenCASCADE");

count = 0;
For i In {0:#centres[]/3 - 1}
  For image In {0:3^dim - 1}
    outside = 0;
    x[] = {0, 0, 0};
    For k In {0:dim - 1}
      x[k] = centres[3*i + k] + (Floor(image/3^k) % 3 - 1)*size[k];
      outside += Max(0, Max(-x[k], x[k] - size[k]))^2;
    EndFor
    If (outside < 0.25 - 1e-6)
      count += 1;
      If (dim == 2)
        Disk(count) = {x[0], x[1], 0, 0.5};
      Else
        Sphere(count) = {x[0], x[1], x[2], 0.5};
      EndIf
    EndIf
  EndFor
EndFor

box = count + 1;
If (dim == 2)
  Rectangle(box) = {0, 0, 0, size[0], size[1]};
  filler[] = BooleanIntersection{ Surface{1:count}; Delete; }{ Surface{box}; };
  matrix[] = BooleanDifference{ Surface{box}; Delete; }{ Surface{filler[]}; };
  BooleanFragments{ Surface{:}; Delete; }{ }
  Physical Surface("matrix", 1) = {matrix[]};
  Physical Surface("filler", 2) = {filler[]};
Else
  Box(box) = {0, 0, 0, size[0], size[1], size[2]};
  filler[] = BooleanIntersection{ Volume{1:count}; Delete; }{ Volume{box}; };
  matrix[] = BooleanDifference{ Volume{box}; Delete; }{ Volume{filler[]}; };
  BooleanFragments{ Volume{:}; Delete; }{ }
  Physical Volume("matrix", 1) = {matrix[]};
  Physical Volume("filler", 2) = {filler[]};
EndIf
Mesh.MeshSizeMax = h;
Mesh.HighOrderOptimize = 1; // mends cells that a curved side would turn inside out
