// A ball of radius 1 with a core of radius 0.5.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1}; Sphere(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; };
Coherence;
Physical Volume("core") = {2}; Physical Volume("shell") = {3};
skin() = Surface{:}; skin() -= Surface In BoundingBox{-0.6, -0.6, -0.6, 0.6, 0.6, 0.6};
Physical Surface("skin") = {skin()};
Mesh.MeshSizeMin = 0.36; Mesh.MeshSizeMax = 0.36;
