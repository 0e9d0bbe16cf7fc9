// The cross-section of a steel block with a bore for a heater and a brass end. Lengths are in metres.
// gmsh -2 -format msh41 heated-block.geo
size = 0.008;

Point(1) = {0, 0, 0, size};
Point(2) = {0.04, 0, 0, size};
Point(3) = {0.06, 0, 0, size};
Point(4) = {0.06, 0.03, 0, size};
Point(5) = {0.04, 0.03, 0, size};
Point(6) = {0, 0.03, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Line(7) = {2, 5};

// The bore has a radius of 5 mm, and twelve segments.
Point(7) = {0.015, 0.015, 0, size};
Point(8) = {0.02, 0.015, 0, size};
Point(9) = {0.015, 0.02, 0, size};
Point(10) = {0.01, 0.015, 0, size};
Point(11) = {0.015, 0.01, 0, size};
Circle(8) = {8, 7, 9};
Circle(9) = {9, 7, 10};
Circle(10) = {10, 7, 11};
Circle(11) = {11, 7, 8};
Transfinite Curve {8:11} = 4;

Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {8:11};
Curve Loop(3) = {2, 3, 4, -7};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {3};

Physical Surface("steel") = {1};
Physical Surface("brass") = {2};
Physical Curve("bore") = {8:11};
Physical Curve("cooled") = {3};
