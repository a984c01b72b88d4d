import type * as client from '@kubernetes/client-node';

/** The client library's models are classes that hold Dates. On the wire they are plain objects that hold strings. */
type Json<Model> = Model extends Date ? string : { [Field in keyof Model]: Json<Model[Field]> };

export type Container = Json<client.V1Container>;
export type ContainerStatus = Json<client.V1ContainerStatus>;
export type DaemonSetStatus = Json<client.V1DaemonSetStatus>;
export type OwnerReference = Json<client.V1OwnerReference>;
export type PodSpec = Json<client.V1PodSpec>;
export type PodStatus = Json<client.V1PodStatus>;
export type PodTemplateSpec = Json<client.V1PodTemplateSpec>;
export type Probe = Json<client.V1Probe>;
export type SecurityContext = Json<client.V1SecurityContext>;
export type Volume = Json<client.V1Volume>;
