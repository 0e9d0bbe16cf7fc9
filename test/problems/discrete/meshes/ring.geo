// Two rings of radii 0.5 to 1 and 1 to 2.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1}; Disk(3) = {0, 0, 0, 0.5};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2}; };
BooleanDifference(5) = { Surface{2}; Delete; }{ Surface{3}; Delete; };
Coherence;
Physical Surface("outer") = {4}; Physical Surface("inner") = {5};
bore() = Curve In BoundingBox{-0.6, -0.6, -1, 0.6, 0.6, 1};
rim() = Curve{:}; rim() -= Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};
Physical Curve("bore") = {bore()}; Physical Curve("rim") = {rim()};
Mesh.MeshSizeMin = 0.45; Mesh.MeshSizeMax = 0.45;
