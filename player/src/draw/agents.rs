//! Draws every agent in one instanced call. A shader cuts each quad to a disc or a dart.

use super::marks::{self, Mark};
use super::{pixel_box, with_graphics};
use crate::app::Layers;
use crate::camera::View;
use crate::pane::Pane;
use macroquad::miniquad::{self as gl, RenderingBackend};
use macroquad::window::screen_dpi_scale;

const VERTEX_SHADER: &str = "#version 100
attribute vec2 corner;
attribute vec2 centre;
attribute vec2 heading;
attribute float radius;
attribute vec4 colour;
uniform vec2 window;
varying vec2 local;
varying float size;
varying float dart;
varying vec4 fill;
void main() {
    dart = dot(heading, heading);
    vec2 ahead = dart > 0.5 ? heading : vec2(1.0, 0.0);
    local = corner * (radius * (1.0 + 0.5 * dart) + 0.6);
    size = radius;
    fill = colour / 255.0;
    vec2 pixel = centre + local.x * ahead + local.y * vec2(-ahead.y, ahead.x);
    gl_Position = vec4((pixel / window * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}";

const FRAGMENT_SHADER: &str = "#version 100
precision mediump float;
varying vec2 local;
varying float size;
varying float dart;
varying vec4 fill;
void main() {
    float flank = dot(vec2(local.x - 1.5 * size, abs(local.y)), vec2(0.34, 0.94));
    float tail = (-local.x - 0.55 * size - 0.55 * abs(local.y)) * 0.88;
    float outside = dart > 0.5 ? max(flank, tail) : length(local) - size;
    float rim = clamp(outside + 1.4, 0.0, 1.0) * clamp((size - 1.5) / 2.5, 0.0, 1.0) * (1.0 - dart);
    gl_FragColor = vec4(fill.rgb * (1.0 - 0.55 * rim), fill.a * clamp(0.5 - outside, 0.0, 1.0));
}";

pub struct AgentRenderer {
    pipeline: gl::Pipeline,
    bindings: gl::Bindings,
    capacity: usize,
    instances: Vec<Mark>,
}

fn instance_buffer(context: &mut dyn RenderingBackend, capacity: usize) -> gl::BufferId {
    let source = gl::BufferSource::empty::<Mark>(capacity);
    context.new_buffer(gl::BufferType::VertexBuffer, gl::BufferUsage::Stream, source)
}

impl AgentRenderer {
    pub fn new(context: &mut dyn RenderingBackend) -> Self {
        use gl::{
            BlendFactor, BlendValue, BufferSource, BufferType, VertexAttribute, VertexFormat,
        };
        let uniforms = vec![gl::UniformDesc::new("window", gl::UniformType::Float2)];
        let meta =
            gl::ShaderMeta { images: Vec::new(), uniforms: gl::UniformBlockLayout { uniforms } };
        let source = gl::ShaderSource::Glsl { vertex: VERTEX_SHADER, fragment: FRAGMENT_SHADER };
        let shader = context.new_shader(source, meta).expect("every OpenGL compiles GLSL 100");
        let per_agent =
            gl::BufferLayout { step_func: gl::VertexStep::PerInstance, ..Default::default() };
        let attributes = [
            VertexAttribute::with_buffer("corner", VertexFormat::Float2, 0),
            VertexAttribute::with_buffer("centre", VertexFormat::Float2, 1),
            VertexAttribute::with_buffer("heading", VertexFormat::Float2, 1),
            VertexAttribute::with_buffer("radius", VertexFormat::Float1, 1),
            VertexAttribute::with_buffer("colour", VertexFormat::Byte4, 1),
        ];
        let blend = |from, onto| Some(gl::BlendState::new(gl::Equation::Add, from, onto));
        let alpha = BlendValue::SourceAlpha;
        let parameters = gl::PipelineParams {
            color_blend: blend(BlendFactor::Value(alpha), BlendFactor::OneMinusValue(alpha)),
            alpha_blend: blend(BlendFactor::Zero, BlendFactor::One),
            ..Default::default()
        };
        let layouts = [gl::BufferLayout::default(), per_agent];
        let pipeline = context.new_pipeline(&layouts, &attributes, shader, parameters);

        let corners: [f32; 8] = [-1.0, -1.0, 1.0, -1.0, 1.0, 1.0, -1.0, 1.0];
        let indices: [u16; 6] = [0, 1, 2, 0, 2, 3];
        let fixed = gl::BufferUsage::Immutable;
        let corners =
            context.new_buffer(BufferType::VertexBuffer, fixed, BufferSource::slice(&corners));
        let bindings = gl::Bindings {
            vertex_buffers: vec![corners, instance_buffer(context, 1)],
            index_buffer: context.new_buffer(
                BufferType::IndexBuffer,
                fixed,
                BufferSource::slice(&indices),
            ),
            images: Vec::new(),
        };
        Self { pipeline, bindings, capacity: 1, instances: Vec::new() }
    }

    pub fn draw(&mut self, pane: &Pane, view: View, layers: Layers) {
        self.instances.clear();
        marks::gather(&mut self.instances, pane, view, layers, screen_dpi_scale());
        if self.instances.is_empty() {
            return;
        }
        let (window_width, window_height) = gl::window::screen_size();
        let (left, top, width, height) = pixel_box(view);
        with_graphics(|mut graphics| {
            graphics.flush();
            let context = graphics.quad_context;
            let buffer = &mut self.bindings.vertex_buffers[1];
            if self.instances.len() > self.capacity {
                self.capacity = self.instances.len().next_power_of_two();
                let smaller = std::mem::replace(buffer, instance_buffer(context, self.capacity));
                context.delete_buffer(smaller);
            }
            context.buffer_update(*buffer, gl::BufferSource::slice(&self.instances));
            context.begin_default_pass(gl::PassAction::Nothing);
            context.apply_pipeline(&self.pipeline);
            context.apply_scissor_rect(left, window_height as i32 - top - height, width, height);
            context.apply_bindings(&self.bindings);
            context.apply_uniforms(gl::UniformsSource::table(&[window_width, window_height]));
            context.draw(0, 6, self.instances.len() as i32);
            context.end_render_pass();
        });
    }
}
