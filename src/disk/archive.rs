//! Stores tables as rkyv archives in sealed (checksummed, immutable) files, and reads them in
//! place.
//!
//! Writing streams each table out and frees it as it goes, so a table is not in memory twice. The
//! finished file is mapped and validated once, and after that access costs no copying or decoding.

use std::cell::Cell;
use std::hash::Hasher;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use bytemuck::Pod;
use rkyv::api::high::{HighSerializer, HighValidator};
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::{self, Fallible, Source};
use rkyv::ser::allocator::ArenaHandle;
use rkyv::ser::writer::IoWriter;
use rkyv::ser::{Positional, Writer, WriterExt};
use rkyv::vec::{ArchivedVec, VecResolver};
use rkyv::{Archive, Place, Serialize};
use twox_hash::XxHash3_64;

use super::sealed::{Home, Sealed, SealedWriter};
use crate::base::error::{Error, Result};
use crate::base::memory::drain;

#[cfg(not(all(unix, target_endian = "little", target_pointer_width = "64")))]
compile_error!("kspine needs a 64-bit little-endian Unix, such as Linux or macOS");

/// Makes a `Pod` type its own archived form, so that a mapped table is a plain slice of it.
macro_rules! flat {
    ($($type:ty),+) => {$(
        #[allow(unsafe_code)]
        const _: () = {
            use std::result::Result;

            use rkyv::rancor::Fallible;
            use rkyv::traits::CopyOptimization;

            const fn is_pod<T: bytemuck::Pod>() {}
            is_pod::<$type>();

            // SAFETY, for all the `unsafe` below: a `Pod` type has a fixed layout, no padding and
            // no invalid bit pattern, and the crate builds on little-endian targets only.
            unsafe impl rkyv::Portable for $type {}
            unsafe impl rkyv::traits::NoUndef for $type {}
            unsafe impl<C: Fallible + ?Sized> rkyv::bytecheck::CheckBytes<C> for $type {
                unsafe fn check_bytes(_: *const Self, _: &mut C) -> Result<(), C::Error> {
                    Ok(())
                }
            }
            impl rkyv::Archive for $type {
                const COPY_OPTIMIZATION: CopyOptimization<Self> =
                    unsafe { CopyOptimization::enable() };
                type Archived = Self;
                type Resolver = ();

                fn resolve(&self, (): (), out: rkyv::Place<Self>) {
                    out.write(*self);
                }
            }
            impl<S: Fallible + ?Sized> rkyv::Serialize<S> for $type {
                fn serialize(&self, _: &mut S) -> Result<(), S::Error> {
                    Ok(())
                }
            }
        };
    )+};
}
pub(crate) use flat;

/// A `Vec` to be stored in an archive. Serialising takes the items out, so it works only once.
/// Their memory is freed as they are written, unless another `Arc` still shares them.
pub struct StoredVec<T>(Cell<Arc<Vec<T>>>);

impl<T> StoredVec<T> {
    pub fn of(items: impl Into<Arc<Vec<T>>>) -> Self {
        Self(Cell::new(items.into()))
    }
}

impl<T: Archive> Archive for StoredVec<T> {
    type Archived = ArchivedVec<T::Archived>;
    /// The position of the items in the archive, and their number.
    type Resolver = (usize, usize);

    fn resolve(&self, (start, length): Self::Resolver, out: Place<Self::Archived>) {
        ArchivedVec::resolve_from_len(length, VecResolver::from_pos(start), out);
    }
}

impl<T: Archive + Pod, S: Fallible + Writer + ?Sized> Serialize<S> for StoredVec<T> {
    fn serialize(&self, out: &mut S) -> Result<Self::Resolver, S::Error> {
        const { assert!(T::COPY_OPTIMIZATION.is_enabled(), "it is stored as it is") };
        let items = self.0.take();
        let place = (out.align_for::<T::Archived>()?, items.len());
        match Arc::try_unwrap(items) {
            Ok(unshared) => drain(unshared, |bytes| out.write(bytes))?,
            Err(shared) => out.write(bytemuck::cast_slice(&shared))?,
        }
        Ok(place)
    }
}

/// A sealed file whose payload is a valid archive of `T`.
pub struct Archived<T> {
    sealed: Sealed,
    of: PhantomData<fn() -> T>,
}

impl<T: Archive> Archived<T>
where
    T::Archived: for<'a> CheckBytes<HighValidator<'a, rancor::Error>>,
{
    pub fn new(mut sealed: Sealed) -> Result<Self> {
        sealed.close_file();
        match rkyv::access::<T::Archived, rancor::Error>(&sealed) {
            Ok(_) => Ok(Self { sealed, of: PhantomData }),
            Err(_) => Err(sealed.damaged("its tables are malformed")),
        }
    }

    /// Writes `value` as a new sealed file of the given kind, frees `value`, and returns the
    /// archive.
    pub fn put(home: Home<'_>, kind: &'static str, value: T) -> Result<Self>
    where
        T: for<'a, 'w> Serialize<
            HighSerializer<&'w mut ArchiveWriter, ArenaHandle<'a>, rancor::Error>,
        >,
    {
        let mut output = ArchiveWriter { writer: SealedWriter::create(home, kind)?, error: None };
        if let Err(error) = rkyv::api::high::to_bytes_in(&value, &mut output) {
            return Err(output.error.unwrap_or_else(|| Error::Failed(error.to_string())));
        }
        drop(value);
        Self::new(output.writer.finish()?)
    }

    pub fn sealed(&self) -> &Sealed {
        &self.sealed
    }
}

impl<T: Archive> Deref for Archived<T> {
    type Target = T::Archived;

    #[inline]
    #[allow(unsafe_code)]
    fn deref(&self) -> &T::Archived {
        // SAFETY: `new` validated these very bytes, and they do not change.
        unsafe { rkyv::access_unchecked(&self.sealed) }
    }
}

/// The checksum that the file of `value`'s archive would have.
pub fn checksum_of<T>(value: &T) -> Result<u64>
where
    T: for<'a> Serialize<HighSerializer<IoWriter<HashWriter>, ArenaHandle<'a>, rancor::Error>>,
{
    let written = rkyv::api::high::to_bytes_in(value, IoWriter::new(HashWriter(XxHash3_64::new())));
    written
        .map(|writer| writer.into_inner().0.finish())
        .map_err(|error| Error::Failed(error.to_string()))
}

pub struct HashWriter(XxHash3_64);

impl std::io::Write for HashWriter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Adapts a [`SealedWriter`] to rkyv's writer traits. It saves any write error, because passing the
/// error through rkyv would lose its type.
pub struct ArchiveWriter {
    writer: SealedWriter,
    error: Option<Error>,
}

impl Positional for ArchiveWriter {
    fn pos(&self) -> usize {
        self.writer.length() as usize
    }
}

impl<E: Source> Writer<E> for ArchiveWriter {
    fn write(&mut self, bytes: &[u8]) -> Result<(), E> {
        self.writer.append(bytes).map_err(|error| {
            self.error = Some(error);
            E::new(std::fmt::Error)
        })
    }
}
