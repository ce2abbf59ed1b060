//! What reading a file gives.

use wh_mesh::TriangleMesh;

/// A mesh, and what else its file says about it.
#[derive(Debug, Clone)]
pub struct GmshFile {
    pub(super) mesh: TriangleMesh,
    pub(super) version: &'static str,
    pub(super) binary: bool,
    pub(super) element_counts: Vec<(String, usize)>,
    pub(super) clockwise_count: usize,
    pub(super) groups: Vec<PhysicalGroup>,
    pub(super) warnings: Vec<String>,
}

impl GmshFile {
    /// The mesh. Its points and triangles are in the file's order, and its groups are the physical
    /// surfaces and curves that have elements.
    pub fn mesh(&self) -> &TriangleMesh {
        &self.mesh
    }

    /// The mesh alone.
    pub fn into_mesh(self) -> TriangleMesh {
        self.mesh
    }

    /// What a user should know about how the file was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The format's version: `"2.0"`, `"2.1"`, `"2.2"` or `"4.1"`.
    pub fn version(&self) -> &str {
        self.version
    }

    /// Whether the file is binary.
    pub fn is_binary(&self) -> bool {
        self.binary
    }

    /// The number of nodes in the file, whether they are corners of triangles or not.
    pub fn node_count(&self) -> usize {
        self.mesh.points().len()
    }

    /// The least and the greatest coordinate of any node along `axis`, which is 0 or 1. Curved
    /// elements can take it past [`TriangleMesh::extent`].
    ///
    /// # Panics
    ///
    /// If `axis` is more than 1.
    pub fn node_extent(&self, axis: usize) -> (f64, f64) {
        let coordinates = self.mesh.points().iter().map(|point| point[axis]);
        coordinates.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| {
            (low.min(x), high.max(x))
        })
    }

    /// How many elements of each kind the file lists, under meshio's names: `vertex`, `line`,
    /// `line3`, `triangle`, `triangle6` and so on. Version 2.2 lists an element once for each group.
    pub fn element_counts(&self) -> impl Iterator<Item = (&str, usize)> {
        self.element_counts
            .iter()
            .map(|(name, count)| (name.as_str(), *count))
    }

    /// How many triangles are clockwise in the file. In the mesh, none is.
    pub fn clockwise_count(&self) -> usize {
        self.clockwise_count
    }

    /// Every physical group, by dimension and then by number, with those of points and empty ones.
    pub fn groups(&self) -> &[PhysicalGroup] {
        &self.groups
    }
}

/// A physical group as its file has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PhysicalGroup {
    pub(super) dimension: usize,
    pub(super) number: i64,
    pub(super) name: Option<String>,
    pub(super) element_count: usize,
}

impl PhysicalGroup {
    /// 0 for points, 1 for curves, 2 for surfaces and 3 for volumes.
    pub fn dim(&self) -> usize {
        self.dimension
    }

    /// Its number, which a group of another dimension may share.
    pub fn number(&self) -> i64 {
        self.number
    }

    /// Its name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The number of its elements.
    pub fn element_count(&self) -> usize {
        self.element_count
    }
}
