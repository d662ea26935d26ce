//! Between metres, with y up, and points on the screen, with y down. A flat plan is seen from straight
//! above. A space with depth is seen in perspective, from a point that can be swung around it.

use cohue_shared::geometry::Rect;
use emath::Pos2;
use glam::{DMat3, DVec2, DVec3, dvec2};
use std::f64::consts::FRAC_PI_2;

/// The share of a pane that the whole plan fills.
const FILL: f64 = 0.92;
/// How far the eye is from the middle, in diagonals of the space. Less is a stronger perspective.
const EYE_DISTANCE: f64 = 1.6;
/// The turn about the vertical and the tilt from straight above at the start, in radians.
const FIRST_ANGLES: DVec2 = dvec2(-0.5, 1.15);
/// The same for a building, whose floors are to be looked at, and whose flights are not to be seen edge on.
const BUILDING_ANGLES: DVec2 = dvec2(-0.72, 1.1);
/// From farther off its floors look alike.
const BUILDING_DISTANCE: f64 = 3.5;
const RADIANS_PER_POINT: f64 = 0.006;

/// What is looked at, whatever the size of the pane, so that resizing keeps the picture.
#[derive(Debug, Clone, Copy)]
pub struct Camera {
    whole: Rect,
    depth: f64,
    /// How far the picture has been dragged, in metres across and up the screen.
    shift: DVec2,
    zoom: f64,
    angles: DVec2,
    is_for_a_building: bool,
}

/// A camera in a pane of a given size.
#[derive(Debug, Clone, Copy)]
pub struct View {
    pub screen: emath::Rect,
    /// At the distance of the middle of the space.
    pub points_per_metre: f64,
    /// The z of the floor. In open space it goes along under the flock.
    pub ground: f64,
    centre: DVec3,
    shift: DVec2,
    /// The rotation to the screen's axes, and the distance of the eye.
    perspective: Option<(DMat3, f64)>,
}

impl Camera {
    pub fn showing(whole: Rect, depth: f64) -> Self {
        Self {
            whole,
            depth,
            shift: DVec2::ZERO,
            zoom: 1.0,
            angles: FIRST_ANGLES,
            is_for_a_building: false,
        }
    }

    pub fn for_a_building(self) -> Self {
        Self { angles: BUILDING_ANGLES, is_for_a_building: true, ..self }
    }

    /// Takes in another depth, from where it is.
    pub fn set_depth(&mut self, depth: f64) {
        self.depth = depth;
    }

    pub fn reset(&mut self) {
        *self = Self::showing(self.whole, self.depth);
    }

    /// The same, with a part of the plan filling the pane.
    pub fn framing(self, part: Rect) -> Self {
        Self::showing(part, self.depth)
    }

    /// Undoes any drag, so that what the view follows is in the middle.
    pub fn recentre(&mut self) {
        self.shift = DVec2::ZERO;
    }

    /// Makes what a view has in the middle stay there, once it no longer follows anything.
    pub fn stay_at(&mut self, view: View) {
        if view.is_flat() {
            self.shift = self.whole.centre() - view.to_plan(view.screen.center());
        }
    }

    pub fn can_orbit(&self) -> bool {
        self.depth > 0.0
    }

    /// `focus` is what to keep in the middle, if not the middle of the space.
    pub fn view(&self, screen: emath::Rect, focus: Option<DVec3>) -> View {
        let size = dvec2(screen.width().into(), screen.height().into()).max(DVec2::ONE);
        let diagonal = self.whole.size().extend(self.depth).length();
        let extent = match (self.is_for_a_building, self.can_orbit()) {
            // It holds the building however that is turned, with room for the names of its floors.
            (true, _) => {
                let (across, (upright, level)) =
                    (self.whole.size().length(), self.angles.y.sin_cos());
                dvec2(1.2 * across, 1.05 * (self.depth * upright + across * level.max(0.3)))
            }
            (false, true) => dvec2(1.1, 0.85) * diagonal,
            (false, false) => self.whole.size(),
        };
        let distance = if self.is_for_a_building { BUILDING_DISTANCE } else { EYE_DISTANCE };
        let rotation =
            DMat3::from_rotation_x(-self.angles.y) * DMat3::from_rotation_z(self.angles.x);
        View {
            screen,
            ground: 0.0,
            points_per_metre: (size / extent).min_element() * FILL * self.zoom,
            centre: focus.unwrap_or(self.whole.centre().extend(self.depth / 2.0)),
            shift: self.shift,
            perspective: self.can_orbit().then_some((rotation, distance * diagonal)),
        }
    }

    /// Drags the picture by so many points.
    pub fn pan(&mut self, screen: emath::Rect, by: emath::Vec2) {
        self.shift += dvec2(by.x.into(), (-by.y).into()) / self.view(screen, None).points_per_metre;
    }

    /// Swings the eye around the space, as if that were dragged by so many points.
    pub fn orbit(&mut self, by: emath::Vec2) {
        self.angles += dvec2(by.x.into(), (-by.y).into()) * RADIANS_PER_POINT;
        self.angles.y = self
            .angles
            .y
            .clamp(0.0, if self.is_for_a_building { 0.85 * FRAC_PI_2 } else { FRAC_PI_2 });
    }

    /// Zooms in by a factor, and keeps what is under `anchor` in place.
    pub fn zoom(&mut self, screen: emath::Rect, anchor: Pos2, factor: f64) {
        let before = self.view(screen, None).offset_of(anchor);
        self.zoom = (self.zoom * factor).clamp(0.02, 2000.0);
        self.shift += self.view(screen, None).offset_of(anchor) - before;
    }
}

impl View {
    pub fn is_flat(self) -> bool {
        self.perspective.is_none()
    }

    /// The view of a floor at a height, whose points are given with `shift` added.
    pub fn of_a_plane(self, shift: DVec2, height: f64) -> Self {
        Self { centre: self.centre + shift.extend(0.0), ground: height, ..self }
    }

    /// A flat view, for filling a shape that is known only by where it shows.
    pub fn of_the_screen(self) -> Self {
        Self {
            points_per_metre: 1.0,
            centre: DVec3::ZERO,
            shift: DVec2::ZERO,
            perspective: None,
            ..self
        }
    }

    /// Where a point shows, and how much larger than at the middle of the space things look there.
    #[inline]
    pub fn project(self, point: DVec3) -> (Pos2, f64) {
        let (mut offset, mut nearness) = (point - self.centre, 1.0);
        if let Some((rotation, eye)) = self.perspective {
            offset = rotation * offset;
            nearness = eye / (eye - offset.z).max(0.05 * eye);
        }
        let offset =
            ((offset.truncate() * nearness + self.shift) * self.points_per_metre).as_vec2();
        (self.screen.center() + emath::vec2(offset.x, -offset.y), nearness)
    }

    /// Where a point of the floor shows.
    #[inline]
    pub fn to_screen(self, point: DVec2) -> Pos2 {
        self.project(point.extend(self.ground)).0
    }

    /// The point of the floor that shows at a place. Above the horizon it is very far away.
    pub fn to_plan(self, point: Pos2) -> DVec2 {
        let offset = self.offset_of(point);
        let Some((rotation, eye)) = self.perspective else {
            return self.centre.truncate() + offset;
        };
        let [eye, through] =
            [DVec3::Z * eye, offset.extend(0.0)].map(|at| self.centre + rotation.transpose() * at);
        eye.lerp(through, (eye.z - self.ground) / (eye.z - through.z).max(1e-9)).truncate()
    }

    /// Where a rectangle of the floor shows, or in perspective, the box around that.
    pub fn area_of(self, rect: Rect) -> emath::Rect {
        emath::Rect::from_points(&rect.corners().map(|corner| self.to_screen(corner)))
    }

    /// In metres from the middle of the space, across and up the screen.
    fn offset_of(self, point: Pos2) -> DVec2 {
        let offset = point - self.screen.center();
        dvec2(offset.x.into(), (-offset.y).into()) / self.points_per_metre - self.shift
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec3;

    const SCREEN: emath::Rect =
        emath::Rect::from_min_max(Pos2::new(0.0, 30.0), Pos2::new(800.0, 530.0));

    #[test]
    fn a_point_follows_a_drag_and_stays_under_a_zoom_even_in_map_coordinates() {
        let corner = dvec2(500_000.0, 5_600_000.0);
        let mut camera = Camera::showing(Rect::new(corner, corner + 20.0), 0.0);
        let start = camera.view(SCREEN, None).to_screen(corner);
        assert_eq!(start, Pos2::new(170.0, 510.0));
        camera.zoom(SCREEN, start, 7.0);
        camera.pan(SCREEN, emath::vec2(15.0, -40.0));
        assert!(
            camera.view(SCREEN, None).to_screen(corner).distance(Pos2::new(185.0, 470.0)) < 1e-3
        );
    }

    #[test]
    fn in_perspective_up_is_up_and_the_far_side_is_smaller_until_the_eye_swings_round() {
        let mut camera = Camera::showing(Rect::new(DVec2::ZERO, DVec2::splat(10.0)), 10.0);
        let project = |camera: &Camera, y, z| camera.view(SCREEN, None).project(dvec3(5.0, y, z));
        assert!(project(&camera, 5.0, 9.0).0.y < project(&camera, 5.0, 1.0).0.y);
        assert!(project(&camera, 9.0, 5.0).1 < 1.0);
        let view = camera.view(SCREEN, None);
        assert!(view.to_plan(view.to_screen(dvec2(2.0, 7.0))).distance(dvec2(2.0, 7.0)) < 1e-4);
        camera.orbit(emath::vec2((std::f64::consts::PI / RADIANS_PER_POINT) as f32, 0.0));
        assert!(project(&camera, 9.0, 5.0).1 > 1.0);
    }
}
